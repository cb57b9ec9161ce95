import { Graph } from '../formula/graph.ts';
import { Tape } from '../formula/tape.ts';
import type { Problem } from './problem.ts';
import { createScope, letsUsedBy, parseIn } from './scope.ts';

const inputs = ['N', 'epsilon'];

/** The file's own formula for Prob{d ≥ ε}. It gives null where there is none, or where it is not a probability. */
export function exactTail(
  problem: Pick<Problem, 'exactTail' | 'body'>,
): (size: number, epsilon: number) => number | null {
  const { exactTail: formula, body } = problem;
  if (!formula) return () => null;
  const graph = new Graph();
  const lets = body.kind === 'functions' ? [] : body.lets.filter(({ name }) => !inputs.includes(name));
  const scope = new Map([['ε', graph.noise(1)], ...createScope(graph, [], inputs, letsUsedBy([formula], lets))]);
  const tape = new Tape([parseIn(graph, scope, formula)]);
  return (size, epsilon) => {
    const [probability] = tape.at([size, epsilon]);
    return probability >= 0 && probability <= 1 ? probability : null;
  };
}
