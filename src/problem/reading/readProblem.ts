import { Graph } from '../../formula/graph.ts';
import { reachable } from '../../formula/reachable.ts';
import { isName, plainName } from '../../formula/tokenize.ts';
import { requireWithinLimit } from '../../support/limits.ts';
import { exactTail } from '../exactTail.ts';
import { checkFunctions } from '../functions/checkFunctions.ts';
import { userFunctions } from '../functions/userFunctions.ts';
import { errorAt, located } from '../locate.ts';
import { parseBody } from '../parseBody.ts';
import type { Problem } from '../problem.ts';
import { createScope, letsUsedBy, parseIn } from '../scope.ts';
import { hashProblem, systemPowers, type Unidentified, withoutLastDigits } from './hashProblem.ts';
import type { Origin, Path } from './origin.ts';
import { formulaAt, readBody, readRandom } from './readBody.ts';
import { checkDefinition, type Checked } from './schema.ts';
import { type Power } from '../../numerics/pow.ts';
import { isDeepStrictEqual } from 'node:util';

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

function readPoint(
  key: 'start' | 'solution',
  definition: Checked,
  origin: Origin,
  body: Problem['body'],
  power?: Power,
): number[] | null {
  const { [key]: written, variables } = definition;
  if (!written) return null;
  if (written.length !== variables.length) {
    throw errorAt(
      origin.locate([key]),
      `"${key}" needs one number for each variable: ${variables.length}, not ${written.length}.`,
    );
  }
  const graph = new Graph(power);
  const formulas = written.map((text, index) => formulaAt(origin, [key, index], text));
  const scope = createScope(graph, [], [], letsUsedBy(formulas, body.kind === 'functions' ? [] : body.lets));
  return formulas.map((formula) => parseIn(graph, scope, formula).numbers[0]);
}

function unusedNames(variables: string[], body: Problem['body']): string[] {
  if (body.kind === 'functions') return [];
  const nodes = reachable(parseBody(variables, body).formulas);
  const unused = (names: string[], operation: string): string[] => {
    const used = new Set(nodes.filter((node) => node.operation === operation).map((node) => node.numbers[0]));
    return names.filter((_, index) => !used.has(index));
  };
  return [
    ...unused(variables, 'variable'),
    ...(body.kind === 'data'
      ? []
      : unused(
          body.random.map(({ name }) => name),
          'noise',
        )),
  ];
}

/** The problem's hash, and those that it has or had where powers round differently. */
function identify(problem: Unidentified, definition: Checked, origin: Origin): Pick<Problem, 'hash' | 'aliases'> {
  const traitsOf = ({ body, start }: Unidentified): unknown =>
    body.kind === 'functions'
      ? [
          origin.text,
          located({ text: '', ...origin.locate([]) }, () =>
            checkFunctions(userFunctions(definition), body.random, start),
          ),
        ]
      : null;
  const withPower = (power: Power): Unidentified => {
    const { body, variables } = problem;
    return {
      ...problem,
      start: readPoint('start', definition, origin, body, power) ?? problem.start,
      solution: readPoint('solution', definition, origin, body, power),
      body: body.kind === 'data' ? body : { ...body, random: readRandom(definition, origin, variables, power) },
    };
  };
  const traits = traitsOf(problem);
  const hash = hashProblem(problem, traits);
  const readings = systemPowers.map(withPower).filter((reading) => !isDeepStrictEqual(reading, problem));
  const aliases = readings.map((reading) => hashProblem(reading, traitsOf(reading)));
  if (traits !== null) aliases.push(hashProblem(problem, withoutLastDigits(traits)));
  return { hash, aliases: [...new Set(aliases)] };
}

/** Checks everything about a definition that can be checked without solving it. */
export function readProblem(content: unknown, origin: Origin): Problem {
  const definition = checkDefinition(content, origin);
  checkLimits(definition, origin);
  checkNames(definition, origin);
  const variables = definition.variables.map(plainName);
  const [body, warnings] = readBody(definition, origin, variables);
  const unused = unusedNames(variables, body);
  if (unused.length > 0)
    warnings.push(`${origin.locate([]).place}: no piece depends on ${unused.slice(0, 10).join(', ')}.`);

  const problem: Unidentified = {
    name: origin.name,
    description: definition.description?.trim() ?? '',
    file: origin.file,
    builtIn: false,
    text: origin.text,
    variables,
    pieceNames:
      body.kind === 'data'
        ? body.groups.map(({ label }) => label)
        : (definition.pieces ?? []).map((_, index) => `piece ${index}`),
    start: readPoint('start', definition, origin, body) ?? variables.map(() => 0),
    solution: readPoint('solution', definition, origin, body),
    exactTail: definition.exactTail ? formulaAt(origin, ['exactTail'], definition.exactTail) : null,
    warnings: [...(origin.warnings ?? []), ...warnings],
    body,
  };
  exactTail(problem);
  return { ...problem, ...identify(problem, definition, origin) };
}
