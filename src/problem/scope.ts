// The names of a problem, and its formulas parsed among them.

import { Graph, type Node, type Operation, reachable } from '../formula/graph.ts';
import { parseDistribution, parseFormula, type Scope } from '../formula/parse.ts';
import { Tape } from '../formula/tape.ts';
import { namesIn, plainName } from '../formula/tokenize.ts';
import type { Power } from '../numerics/pow.ts';
import { listed } from '../output/format.ts';
import type { RandomVariable } from '../random/distribution.ts';
import { createDistribution } from '../random/families.ts';
import type { Checked } from './definition.ts';
import { errorAt, errorInFormula, type Formula, formulaAt, located, type Origin } from './place.ts';
import type { Let, Problem } from './problem.ts';

/** The `let`s that the formulas use, each after those that it uses itself. */
export function letsUsedBy(formulas: Formula[], lets: Let[]): Let[] {
  const byName = new Map(lets.map((definition) => [definition.name, definition]));
  const [open, ordered] = [new Set<Let>(), new Set<Let>()];
  const visit = (
    formula: Formula,
    owner?: Let,
  ): { formula: Formula; owner?: Let; names: ReturnType<typeof namesIn> } => ({
    formula,
    owner,
    names: located(formula, namesIn).reverse(),
  });
  const stack = formulas.map((formula) => visit(formula)).reverse();
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const token = top.names.pop();
    if (!token) {
      if (top.owner) ordered.add(top.owner);
      stack.pop();
      continue;
    }
    const used = byName.get(token.text);
    if (!used || ordered.has(used)) continue;
    if (open.has(used))
      throw errorInFormula(top.formula, token.offset, `"${used.name}" is defined in terms of itself.`);
    open.add(used);
    stack.push(visit(used.formula, used));
  }
  return [...ordered];
}

const parseIn = (graph: Graph, scope: Scope, formula: Formula): Node =>
  located(formula, (text) => parseFormula(text, graph, scope));

/** The `lets` must be in order of use. */
function createScope(graph: Graph, variables: string[], noise: string[], lets: Let[]): Scope {
  const scope = new Map([
    ...variables.map((name, index) => [name, graph.variable(index)] as const),
    ...noise.map((name, index) => [name, graph.noise(index)] as const),
  ]);
  for (const { name, formula } of lets) scope.set(name, parseIn(graph, scope, formula));
  return scope;
}

/** All of them, in order of use. */
export function readLets(definition: Checked, origin: Origin): Let[] {
  const lets = [...(definition.let ?? [])].map(([name, text]) => ({
    name: plainName(name),
    formula: formulaAt(origin, ['let', name], text),
  }));
  return letsUsedBy(
    lets.map(({ name, formula }) => ({ ...formula, text: name })),
    lets,
  );
}

export function readRandom(definition: Checked, origin: Origin, variables: string[], power?: Power): RandomVariable[] {
  const written = [...(definition.random ?? [])];
  const graph = new Graph(power);
  const calls = written.map(([name, text]) => formulaAt(origin, ['random', name], text));
  const names = written.map(([name]) => plainName(name));
  const scope = createScope(graph, variables, names, letsUsedBy(calls, readLets(definition, origin)));
  return calls.map((call, index) =>
    located(call, (text) => {
      const { name, parameters } = parseDistribution(text, graph, scope);
      createDistribution({ name, parameters });
      return { name: names[index], distribution: { name, parameters } };
    }),
  );
}

export function readPoint(
  key: 'start' | 'solution',
  definition: Checked,
  origin: Origin,
  lets: Let[],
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
  const scope = createScope(graph, [], [], letsUsedBy(formulas, lets));
  return formulas.map((formula) => parseIn(graph, scope, formula).numbers[0]);
}

export interface Parsed {
  graph: Graph;
  formulas: Node[];
}

/** A problem is parsed to check it and again to build its model, and a large one takes seconds. */
const parsed = new WeakMap<Formula, Parsed>();

export function parseAll(written: Formula[], variables: string[], noise: string[], lets: Let[]): Parsed {
  const known = parsed.get(written[0]);
  if (known) return known;
  const graph = new Graph();
  const scope = createScope(graph, variables, noise, lets);
  const result = { graph, formulas: written.map((formula) => parseIn(graph, scope, formula)) };
  parsed.set(written[0], result);
  return result;
}

/** A warning on the variables, and the components of the noise, that no formula uses. */
export function unusedNames({ formulas }: Parsed, variables: string[], noise: string[], origin: Origin): string[] {
  const nodes = reachable(formulas);
  const unused = (names: string[], operation: Operation): string[] => {
    const used = new Set(nodes.filter((node) => node.operation === operation).map((node) => node.numbers[0]));
    return names.filter((_, index) => !used.has(index));
  };
  const names = [...unused(variables, 'variable'), ...unused(noise, 'noise')];
  return names.length > 0 ? [`${origin.locate([]).place}: no piece depends on ${listed(names, 10)}.`] : [];
}

const tailInputs = ['N', 'epsilon'];

/** The file's own formula for Prob{d ≥ ε}. It gives null where there is none, or where it is not a probability. */
export function exactTail(
  problem: Pick<Problem, 'exactTail' | 'body'>,
): (size: number, epsilon: number) => number | null {
  const { exactTail: formula, body } = problem;
  if (!formula) return () => null;
  const graph = new Graph();
  const lets = body.lets.filter(({ name }) => !tailInputs.includes(name));
  const scope = new Map([['ε', graph.noise(1)], ...createScope(graph, [], tailInputs, letsUsedBy([formula], lets))]);
  const tape = new Tape([parseIn(graph, scope, formula)]);
  return (size, epsilon) => {
    const [probability] = tape.at([size, epsilon]);
    return probability >= 0 && probability <= 1 ? probability : null;
  };
}
