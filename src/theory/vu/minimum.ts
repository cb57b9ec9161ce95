import type { ModelPieces } from '../../problem/model.ts';
import { regularity, type Regularity } from '../regularity.ts';
import type { Truth } from '../truth.ts';
import { norm } from '../vectors.ts';

/** One minimax problem, solved in doubles: the setting of Theorems 5, 6 and 8. */
export interface Minimum extends Truth, Regularity {
  pieces: ModelPieces;
  unique: boolean;
  /** log₁₀ of the size of the coordinates near x̄, which is what their rounding is relative to. */
  logScale: number;
}

export function describeMinimum(pieces: ModelPieces, truth: Truth): Minimum {
  const { solution, set, scales } = truth;
  return {
    ...truth,
    ...regularity(pieces, solution, scales),
    pieces,
    unique: set.span.length + set.lines.length === 0,
    logScale: Math.log10(Math.max(norm(solution.x), Math.min(...scales.lengths))),
  };
}
