import { type Graph, type Node, reachable, type Term } from './graph.ts';

/** The factors of a node's operand at whose zeros its domain ends, less those that the arithmetic itself guards. */
function poles({ operation, operands, numbers, hasVariable }: Node): Node[] {
  const isReciprocal = operation === 'power' && numbers[0] < 0;
  const isRoot = operation === 'power' && !isReciprocal && !Number.isInteger(numbers[0]);
  if (!hasVariable || !(isReciprocal || isRoot || operation === 'log')) return [];
  // (x²)^1.5 is smooth across 0, unlike 1/x² and log(x²).
  const isProduct = (node: Node): boolean =>
    node.operation === 'product' ||
    (node.operation === 'sum' && node.operands.length === 1) ||
    (node.operation === 'power' && !isRoot);
  if (!isReciprocal && !isProduct(operands[0])) return [];
  return reachable(operands, isProduct).filter(
    (node) => node.hasVariable && node.operation !== 'power' && !isProduct(node),
  );
}

/**
 * 1/x and −log(x·y) are convex where the variables are positive, but have values elsewhere too, to which a long step
 * would jump. So each formula is made undefined there. `sideOf` gives the sign that a factor must keep, or 0 for none.
 */
export function fencePoles(graph: Graph, formulas: Node[], sideOf: (factor: Node) => number): Node[] {
  const sides = new Map([...new Set(reachable(formulas).flatMap(poles))].map((factor) => [factor, sideOf(factor)]));
  if (sides.size === 0) return formulas;
  return formulas.map((formula) => {
    const fences = reachable([formula])
      .flatMap(poles)
      .flatMap((factor): Term[] => {
        const side = sides.get(factor);
        return side ? [[1, graph.fence(graph.scale(side, factor))]] : [];
      });
    return graph.sum([[1, formula], ...fences]);
  });
}
