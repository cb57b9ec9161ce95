import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, resolve } from 'node:path';
import { InputError } from '../support/inputError.ts';
import { suggestion } from '../support/suggestion.ts';
import { builtIns } from './builtIns.ts';
import { readText } from './decodeText.ts';
import { importDefinition } from './importDefinition.ts';
import type { Problem } from './problem.ts';
import { type Origin, placeByPath } from './reading/origin.ts';
import { readProblem } from './reading/readProblem.ts';
import { readYaml } from './reading/readYaml.ts';

const isModule = (file: string): boolean => /\.[cm]?[jt]s$/i.test(file);

const originOf = (file: string, text: string): Omit<Origin, 'locate'> => ({
  name: basename(file, extname(file)),
  file,
  text,
  folder: dirname(file),
});

function missing(typed: string, file: string): InputError {
  const beside = existsSync(dirname(file)) ? readdirSync(dirname(file)) : [];
  const files = beside.filter((name) => /\.(ya?ml|json)$/i.test(name) || isModule(name));
  const sameStem = files.find((name) => basename(name, extname(name)) === basename(typed));
  const isPath = /[./\\]/.test(typed);
  const advice = sameStem
    ? `Did you mean "${sameStem}"?`
    : suggestion(basename(typed), isPath ? files : [...builtIns().keys()]);
  if (!isPath) return new InputError(`There is no built-in problem or file "${typed}". ${advice}`);
  return new InputError(`There is no file ${file}.${advice.startsWith('Did') ? ` ${advice}` : ''}`);
}

/** Reads a built-in problem, or a YAML, JSON, TypeScript or JavaScript file whose path is relative to `folder`. */
export async function loadProblem(nameOrPath: string, folder: string = process.cwd()): Promise<Problem> {
  const builtIn = builtIns().get(nameOrPath.toLowerCase());
  const file = builtIn ?? resolve(folder, nameOrPath);
  if (!existsSync(file)) throw missing(nameOrPath, file);
  const label = basename(file);
  if (/\.(csv|tsv|xlsx?)$/i.test(file)) {
    throw new InputError(
      `${label} is a table, not a problem. Name it under "data" in a problem file; "saa-lab init" shows how.`,
    );
  }
  const text = readText(file);
  if (!isModule(file)) return { ...problemFromText(text, file), builtIn: builtIn !== undefined };
  return readProblem(await importDefinition(file), {
    ...originOf(file, text),
    locate: (path) => placeByPath(label, path),
  });
}

/** Reads YAML or JSON text as if it stood in `file`. */
export function problemFromText(text: string, file: string): Problem {
  const { content, ...found } = readYaml(text, basename(file));
  return readProblem(content, { ...originOf(file, text), ...found });
}
