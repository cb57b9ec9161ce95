// From a built-in's name, a file or an object to a checked Problem.

import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { readText } from '../data/decodeText.ts';
import { isName, plainName } from '../formula/tokenize.ts';
import { InputError, suggestion } from '../support/errors.ts';
import { requireWithinLimit } from '../support/limits.ts';
import { packageRoot } from '../support/paths.ts';
import { readBody } from './bodies/kinds.ts';
import { checkDefinition, type Checked, type ProblemDefinition } from './definition.ts';
import { identify } from './identity.ts';
import { importDefinition, withDefinition } from './modules.ts';
import { errorAt, formulaAt, located, type Origin, type Path, placeByPath } from './place.ts';
import type { Problem, Unidentified } from './problem.ts';
import { exactTail, readPoint } from './scope.ts';
import { readYaml } from './yaml.ts';

function checkNames(definition: Checked, origin: Origin): void {
  const seen = new Map<string, string>();
  const declare = (name: string, section: string, path: Path, part?: 'key'): void => {
    const fail = (message: string): never => {
      throw errorAt(origin.locate(path, part), message);
    };
    if (!isName(name)) fail(`"${name}" cannot be a name. Use letters, digits and _, as in [x1, x2].`);
    const earlier = seen.get(plainName(name));
    if (earlier) fail(`The name "${name}" is already used in "${earlier}".`);
    seen.set(plainName(name), section);
  };
  definition.variables.forEach((name, index) => declare(name, 'variables', ['variables', index]));
  for (const name of definition.random?.keys() ?? []) declare(name, 'random', ['random', name], 'key');
  for (const name of definition.data?.columns?.keys() ?? []) declare(name, 'columns', ['data', 'columns', name], 'key');
  for (const name of definition.let?.keys() ?? []) declare(name, 'let', ['let', name], 'key');
}

function checkLimits({ variables, pieces, random }: Checked, origin: Origin): void {
  located({ text: '', ...origin.locate([]) }, () => {
    requireWithinLimit('variables', variables.length, 'The number of variables');
    requireWithinLimit('pieces', pieces?.length ?? 0, 'The number of pieces');
    requireWithinLimit('randomVariables', random?.size ?? 0, 'The number of random variables');
  });
}

/** Checks everything about a definition that can be checked without solving it. */
function readProblem(content: unknown, origin: Origin): Problem {
  const definition = checkDefinition(content, origin);
  checkLimits(definition, origin);
  checkNames(definition, origin);
  const reading = { definition, origin, variables: definition.variables.map(plainName) };
  const { body, pieceNames, warnings } = readBody(reading);
  const problem: Unidentified = {
    name: origin.name,
    description: definition.description?.trim() ?? '',
    file: origin.file,
    builtIn: false,
    text: origin.text,
    variables: reading.variables,
    pieceNames,
    start: readPoint('start', definition, origin, body.lets) ?? reading.variables.map(() => 0),
    solution: readPoint('solution', definition, origin, body.lets),
    exactTail: definition.exactTail ? formulaAt(origin, ['exactTail'], definition.exactTail) : null,
    warnings: [...(origin.warnings ?? []), ...warnings],
    body,
  };
  exactTail(problem);
  return { ...problem, ...identify(problem, reading) };
}

/** Checks a problem that has the keys of a problem file. A data file's path is relative to the current folder. */
export function defineProblem(definition: ProblemDefinition): Problem {
  const problem = readProblem(definition, {
    name: 'problem',
    file: null,
    text: JSON.stringify(definition, (_, value: unknown) => (typeof value === 'function' ? String(value) : value), 2),
    folder: process.cwd(),
    isProgram: true,
    locate: (path) => placeByPath('The problem', path),
  });
  return withDefinition(problem, definition);
}

const builtInFolder = join(packageRoot, 'experiments', 'problems');

/** Each built-in problem's file, by name. */
export function builtIns(): Map<string, string> {
  const files = readdirSync(builtInFolder).filter((file) => file.endsWith('.yaml'));
  return new Map(files.map((file) => [file.slice(0, -'.yaml'.length), join(builtInFolder, file)] as const).sort());
}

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
    isProgram: true,
    locate: (path) => placeByPath(label, path),
  });
}

/** Reads YAML or JSON text as if it stood in `file`. */
export function problemFromText(text: string, file: string): Problem {
  const { content, ...found } = readYaml(text, basename(file));
  return readProblem(content, { ...originOf(file, text), ...found });
}
