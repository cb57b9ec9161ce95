// Where saa-lab is, where the user is, and how they would type a path or a command.

import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

/** The folder of saa-lab's own package.json, whether this runs from the sources or from dist/. */
export const packageRoot: string = findRoot(dirname(fileURLToPath(import.meta.url)));

export const version: string = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')).version;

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

/** Joins words into a line that a POSIX shell splits into the same words, whatever they hold. */
export function shellWords(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}

/** A command as this user would type it: through npm in a checkout, and through npx where it is installed. */
export function commandLine(command: string, words: string[]): string {
  return `${isRunByNpm() ? `npm run ${command} --` : `npx saa-lab ${command}`} ${shellWords(words)}`;
}

/** The JSON Schema of problem files. */
export const schemaFile = join(packageRoot, 'problem.schema.json');
