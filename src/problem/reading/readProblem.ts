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
import { hashProblem } from './hashProblem.ts';
import type { Origin, Path } from './origin.ts';
import { formulaAt, readBody } from './readBody.ts';
import { checkDefinition, type Checked } from './schema.ts';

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
): number[] | null {
  const { [key]: written, variables } = definition;
  if (!written) return null;
  if (written.length !== variables.length) {
    throw errorAt(
      origin.locate([key]),
      `"${key}" needs one number for each variable: ${variables.length}, not ${written.length}.`,
    );
  }
  const graph = new Graph();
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

  const problem: Omit<Problem, 'hash'> = {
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
    warnings,
    body,
  };
  exactTail(problem);
  const functionTraits =
    body.kind === 'functions'
      ? [
          origin.text,
          located({ text: '', ...origin.locate([]) }, () =>
            checkFunctions(userFunctions(definition), body.random, problem.start),
          ),
        ]
      : null;
  return { ...problem, hash: hashProblem(problem, functionTraits) };
}
