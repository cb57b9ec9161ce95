import type { Graph, Node, Term } from './graph.ts';
import { reachable } from './reachable.ts';

const isPole = ({ operation, numbers, hasVariable }: Node): boolean =>
  operation === 'power' && hasVariable && numbers[0] < 0;

/**
 * 1/x is convex only for x > 0, but has values beyond its pole, to which a long step would jump. So each formula is made
 * undefined on the far side of its poles. `sideOf` gives the sign that a denominator must keep, or 0 if there is none.
 */
export function fencePoles(graph: Graph, formulas: Node[], sideOf: (denominator: Node) => number): Node[] {
  const poles = reachable(formulas).filter(isPole);
  const sides = new Map(poles.map((pole) => [pole, sideOf(pole.operands[0])]));
  if (sides.size === 0) return formulas;
  return formulas.map((formula) => {
    const fences = reachable([formula]).flatMap((node): Term[] => {
      const side = sides.get(node);
      return side ? [[1, graph.fence(graph.scale(side, node.operands[0]))]] : [];
    });
    return graph.sum([[1, formula], ...fences]);
  });
}
