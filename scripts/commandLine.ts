import { shellWords } from './shellWords.ts';
import { isRunByNpm } from './userPath.ts';

/** A command as this user would type it: through npm in a checkout, and through npx where it is installed. */
export function commandLine(command: string, words: string[]): string {
  return `${isRunByNpm() ? `npm run ${command} --` : `npx saa-lab ${command}`} ${shellWords(words)}`;
}
