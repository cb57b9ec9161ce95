import { Graph, type Node } from '../formula/graph.ts';
import type { GroupedLoss, RandomPieces } from './problem.ts';
import { createScope, parseIn } from './scope.ts';

interface Parsed {
  graph: Graph;
  /** The pieces, or the loss. */
  formulas: Node[];
}

/** A problem is parsed to check it and again to build its model, and a large one takes seconds. */
const parsed = new WeakMap<object, Parsed>();

export function parseBody(
  variables: string[],
  body: RandomPieces | Pick<GroupedLoss, 'kind' | 'columns' | 'lets' | 'loss'>,
): Parsed {
  const known = parsed.get(body);
  if (known) return known;
  const graph = new Graph();
  const [noise, written] =
    body.kind === 'data' ? [body.columns, [body.loss]] : [body.random.map(({ name }) => name), body.pieces];
  const scope = createScope(graph, variables, noise, body.lets);
  const result = { graph, formulas: written.map((formula) => parseIn(graph, scope, formula)) };
  parsed.set(body, result);
  return result;
}
