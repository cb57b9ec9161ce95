// log Σ cᵢ·exp(uᵢ), which overflows as it is written, and not as m + log Σ cᵢ·exp(uᵢ − m) with m the largest uᵢ
// (Blanchard, Higham and Higham 2021).

import { Graph, isConstant, type Node, reachable, type Term } from './graph.ts';
import { rewriter, summands } from './passes.ts';

const isPositiveExponential = ([coefficient, term]: Term): boolean =>
  coefficient > 0 && (term.operation === 'exp' || isConstant(term));

const isLogSumExp = ({ operation, operands }: Node): boolean =>
  operation === 'log' && summands(operands[0]).every(isPositiveExponential);

/** The cᵢ and uᵢ of a log-sum-exp; none for any other node. */
export function logSumExpTerms(graph: Graph, node: Node): Term[] {
  if (!isLogSumExp(node)) return [];
  return summands(node.operands[0]).map(([coefficient, term]) => [coefficient, term.operands[0] ?? graph.constant(0)]);
}

/** The same formulas, with every log-sum-exp in the form that cannot overflow. */
export function withoutOverflow(formulas: readonly Node[]): readonly Node[] {
  if (!reachable(formulas).some(isLogSumExp)) return formulas;
  const graph = new Graph();
  const shifted = rewriter(graph, (node) => {
    const terms = logSumExpTerms(graph, node);
    if (terms.length === 0) return;
    const pivot = terms.map(([, exponent]) => exponent).reduce((left, right) => graph.pivot(left, right));
    const total = graph.sum(terms.map(([weight, u]) => [weight, graph.call('exp', graph.difference(u, pivot))]));
    return graph.sum([
      [1, pivot],
      [1, graph.call('log', total)],
    ]);
  });
  return formulas.map(shifted);
}
