import { existsSync, statSync } from 'node:fs';
import { InputError } from '../../src/support/inputError.ts';
import { shownPath, userPath } from '../userPath.ts';

/** The absolute paths, less those of plain files: a pattern such as results/* also matches a README or a log. */
export function typedFolders(words: readonly string[]): string[] {
  const paths = words.map(userPath);
  const folders = paths.filter((path) => !existsSync(path) || statSync(path).isDirectory());
  if (folders.length === 0) throw new InputError(`${shownPath(paths[0])} is a file. Name the result folder instead.`);
  return folders;
}
