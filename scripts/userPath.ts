import { homedir } from 'node:os';
import { isAbsolute, relative, resolve } from 'node:path';
import { packageRoot } from '../src/support/packageRoot.ts';

/** True under `npm run` in a checkout. A user's own scripts keep the meaning that npm gives their paths. */
export function isRunByNpm(): boolean {
  return process.cwd() === packageRoot && /^run(-script)?$/.test(process.env.npm_command ?? '');
}

/** Where the user typed the command. `npm run` moves to the package's root, and leaves the old place in INIT_CWD. */
export function userFolder(): string {
  return (isRunByNpm() && process.env.INIT_CWD) || process.cwd();
}

/** The absolute form of a path that the user typed. The shell leaves the ~ of `--out=~/x` alone. */
export function userPath(path: string): string {
  return resolve(userFolder(), path.replace(/^~(?=\/|$)/, homedir));
}

/** An absolute path as the user would type it. */
export function shownPath(path: string): string {
  const fromHere = relative(userFolder(), path) || '.';
  return fromHere.startsWith('..') || isAbsolute(fromHere) ? path : fromHere;
}
