import type { Graph, Node } from '../formula/graph.ts';
import { parseFormula, type Scope } from '../formula/parse.ts';
import { namesIn } from '../formula/tokenize.ts';
import { errorInFormula, located } from './locate.ts';
import type { Formula, Let } from './problem.ts';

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

export const parseIn = (graph: Graph, scope: Scope, formula: Formula): Node =>
  located(formula, (text) => parseFormula(text, graph, scope));

/** The `lets` must be in order of use. */
export function createScope(graph: Graph, variables: string[], noise: string[], lets: Let[]): Scope {
  const scope = new Map([
    ...variables.map((name, index) => [name, graph.variable(index)] as const),
    ...noise.map((name, index) => [name, graph.noise(index)] as const),
  ]);
  for (const { name, formula } of lets) scope.set(name, parseIn(graph, scope, formula));
  return scope;
}
