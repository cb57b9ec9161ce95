import type { ModelPieces } from '../../problem/model.ts';
import { evaluateAt, evaluateTowards, type Evaluation } from '../evaluateAt.ts';
import { regularity, type Regularity } from '../regularity.ts';
import type { Truth } from '../truth.ts';
import { along, genericVector, norm, scaled } from '../vectors.ts';

/** One minimax problem, solved in doubles: the setting of Theorems 5, 6 and 8. */
export interface Minimum extends Truth, Omit<Regularity, 'V' | 'U' | 'H'> {
  pieces: ModelPieces;
  unique: boolean;
  /** log₁₀ of the size of the coordinates near x̄, which is what their rounding is relative to. */
  logScale: number;
}

/**
 * How many of the differences ∇fᵢ − ∇f₀ are larger than the error of x̄ can explain. At a perfect fit every gradient is
 * zero, and what a solver leaves of them would pass for independent.
 */
function steadyDifferences(pieces: ModelPieces, { solution, error }: Truth): number {
  const [first, ...others] = solution.active;
  const here = evaluateAt(pieces, solution.x);
  const near = evaluateTowards(pieces, solution.x, scaled(genericVector(pieces.dimension, 0), 30 * error));
  const difference = ({ gradients }: Evaluation, i: number): number[] => along(gradients[i], -1, gradients[first]);
  return others.filter((i) => norm(along(difference(near, i), -1, difference(here, i))) < norm(difference(here, i)))
    .length;
}

export function describeMinimum(pieces: ModelPieces, truth: Truth): Minimum {
  const { solution, set, scales } = truth;
  const { positiveMultipliers, positiveDefinite, V } = regularity(pieces, solution, scales);
  const dimV = Math.min(V.length, steadyDifferences(pieces, truth));
  return {
    ...truth,
    independent: dimV === solution.active.length - 1,
    positiveMultipliers,
    positiveDefinite,
    dimV,
    dimU: pieces.dimension - dimV,
    pieces,
    unique: set.span.length + set.lines.length === 0,
    logScale: Math.log10(Math.max(norm(solution.x), Math.min(...scales.lengths))),
  };
}

/** Whether x̄ is a regular solution of its optimality conditions. Algorithm 7, too, is defined only then. */
export function isRefinable({ independent, positiveDefinite, unique }: Minimum): boolean {
  return independent && positiveDefinite && unique;
}
