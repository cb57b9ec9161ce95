// Follows a page of the manual as its reader would: saves the files that it shows, and types its commands.

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../src/support/paths.ts';

export const textOf = (page: string): string => readFileSync(join(packageRoot, page), 'utf8');

export const blocksOf = (page: string, language: string): string[] =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map((match) => match[1]);

export const shell = (folder: string, line: string): string =>
  execFileSync('bash', ['-c', line], { cwd: folder, encoding: 'utf8', stdio: 'pipe' });

/** A block is a file if the sentence before it says to save it, or if its first line is a comment that names one. */
function filesOf(page: string): [name: string, text: string][] {
  const blocks = textOf(page).matchAll(/(?:Save [^`\n]* as `(\S+)`.*\n\n)?```\w+\n((?:# (\S+\.yaml)\n)?[^`]*)```/g);
  return [...blocks].flatMap(([, saved, text, named]) =>
    saved || named ? [[saved ?? named, text] as [string, string]] : [],
  );
}

/** Slurm has a test of its own, and the other scripts are the tests themselves or take many minutes. */
const command =
  /^(?:npm ci && )?(?:npm run|npx saa-lab|saa-lab) (experiment|solve|check|init|merge|report)\b(?: --(?= ))?(.*)/gm;

/** `launcher` is the shell's words for `saa-lab`. Returns all that the commands printed. */
export function followPage(page: string, folder: string, launcher: string): string {
  for (const [name, text] of filesOf(page)) writeFileSync(join(folder, name), text);
  const lines = [...blocksOf(page, 'sh').join('').matchAll(command)];
  return lines.map(([, verb, rest]) => shell(folder, `${launcher} ${verb}${rest}`)).join('');
}

/** Each figure `figures/RUN-NAME.svg` of a page, with the file `runs/RUN/NAME.svg` that its commands draw. */
export function figuresOf(page: string): { shown: string; drawn: string }[] {
  const sections = textOf(page).matchAll(/--out runs\/(\S+)\n(?:(?!--out)[^])*?\]\(figures\/\1-(\S+)\)/g);
  return [...sections].map(([, run, name]) => ({ shown: `docs/figures/${run}-${name}`, drawn: `runs/${run}/${name}` }));
}

export const illustratedPages = ['docs/tutorial.md', 'docs/gallery.md'];
