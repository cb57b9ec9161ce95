import type { Node } from './graph.ts';

/**
 * The nodes that the roots are made of, operands first; `opens` says whose operands to visit. Every pass over a
 * formula is a loop over this list, so that no depth of formula can overflow the stack.
 */
export function reachable(roots: readonly Node[], opens: (node: Node) => boolean = () => true): Node[] {
  const found = new Set(roots);
  for (const node of found) if (opens(node)) for (const operand of node.operands) found.add(operand);
  return [...found].sort((left, right) => left.id - right.id);
}

/** The indices of the random variables that the roots use, ascending. */
export function noiseOf(...roots: Node[]): number[] {
  return reachable(roots, (node) => node.hasNoise)
    .filter((node) => node.operation === 'noise')
    .map((node) => node.numbers[0])
    .sort((left, right) => left - right);
}
