import type { ModelPieces } from '../../problem/model.ts';
import { regularity, type Regularity } from '../regularity.ts';
import type { Truth } from '../truth.ts';
import { norm } from '../vectors.ts';

/** One minimax problem, solved in doubles: the setting of Theorems 5, 6 and 8. */
export interface Minimum extends Truth, Omit<Regularity, 'V' | 'U' | 'H'> {
  pieces: ModelPieces;
  unique: boolean;
  /** log₁₀ of the size of the coordinates near x̄, which is what their rounding is relative to. */
  logScale: number;
}

export function describeMinimum(pieces: ModelPieces, truth: Truth): Minimum {
  const { solution, set, scales } = truth;
  const { independent, positiveMultipliers, positiveDefinite, dimV, dimU } = regularity(pieces, solution, scales);
  return {
    ...truth,
    independent,
    positiveMultipliers,
    positiveDefinite,
    dimV,
    dimU,
    pieces,
    unique: set.span.length + set.lines.length === 0,
    logScale: Math.log10(Math.max(norm(solution.x), Math.min(...scales.lengths))),
  };
}

/** Whether x̄ is a regular solution of its optimality conditions. Algorithm 7, too, is defined only then. */
export function isRefinable({ independent, positiveDefinite, unique }: Minimum): boolean {
  return independent && positiveDefinite && unique;
}
