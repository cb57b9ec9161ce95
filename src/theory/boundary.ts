import { findRoot } from '../numerics/findRoot.ts';
import type { Pieces } from '../solver/pieces.ts';
import { evaluateAt } from './evaluateAt.ts';
import { scaled } from './vectors.ts';

const farthest = 2 ** 50;

/**
 * The t at which t·direction leaves the region where all the bounds are at most 0, which must have 0 inside it.
 * It is infinite if the ray never leaves.
 */
export function boundaryAlong(bounds: Pieces, direction: readonly number[]): number {
  const excess = (step: number): number => {
    const worst = Math.max(...evaluateAt(bounds, scaled(direction, step)).values);
    return Number.isNaN(worst) ? Infinity : worst;
  };
  let [inside, outside] = [0, 1];
  while (excess(outside) <= 0) {
    if (outside >= farthest) return Infinity;
    [inside, outside] = [outside, 4 * outside];
  }
  return findRoot(excess, inside, outside);
}
