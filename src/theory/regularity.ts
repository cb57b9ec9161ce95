import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { ModelPieces } from '../problem/model.ts';
import type { Solution } from '../solver/solution.ts';
import { allMultipliers, evaluateAt, evaluateTowards, hessianAt, type Evaluation } from './evaluateAt.ts';
import { findScales, type Scales } from './scales.ts';
import { directionsOf, inLengths, slopeError, splitBy, wholeSpace, type Subspace } from './subspace.ts';
import { along, combination, dot, genericVector, norm, orthonormalise, scaled } from './vectors.ts';

/** The VU-decomposition at a minimiser, and the hypotheses of Theorem 8 and of the limit law. */
export interface Regularity {
  /** Assumption 4: the differences of the active gradients are independent. */
  independent: boolean;
  /** Every active piece has a positive multiplier. */
  positiveMultipliers: boolean;
  /** H ≻ 0. It holds trivially where dim U = 0. */
  positiveDefinite: boolean;
  dimV: number;
  dimU: number;
  /** Orthonormal bases, as lists of vectors. */
  V: number[][];
  U: number[][];
  /** UᵀMU, where M = Σαᵢ∇²fᵢ. */
  H: number[][];
}

/** BᵀMB, exactly symmetric. */
function restricted(M: readonly number[][], basis: readonly number[][]): number[][] {
  const images = basis.map((vector) => M.map((row) => dot(row, vector)));
  return basis.map((_, a) => basis.map((_, b) => dot(basis[Math.min(a, b)], images[Math.max(a, b)])));
}

/**
 * The differences ∇fᵢ − ∇f₀ in multiples of their errors. Values pin x down only to the root of their rounding, so what
 * changes over such a step is error too: at a perfect fit it is all that there is of the gradients.
 */
function gradientDifferences(pieces: ModelPieces, here: Evaluation, active: number[], scales: Scales): number[][] {
  const { lengths } = scales;
  const [first, ...others] = active;
  const whole = wholeSpace(scales);
  const step = genericVector(lengths.length, 0).map((entry, j) => 1e-5 * entry * lengths[j]);
  const near = evaluateTowards(pieces, here.x, step);
  return others.map((piece) => {
    const [difference, moved] = [here, near].map(({ gradients }) =>
      along(gradients[piece], -1, gradients[first]).map((entry, j) => entry * lengths[j]),
    );
    const rounding = slopeError(here, piece, whole, scales) + slopeError(here, first, whole, scales);
    return scaled(difference, 1 / (rounding + norm(along(moved, -1, difference))));
  });
}

/**
 * A solver stops a little short of the minimiser of x⁴, where the Hessian is tiny but positive. So H counts as positive
 * definite only if it also stays much the same over a short step, and over many times the Newton step that is left.
 */
function isDefinite(pieces: ModelPieces, solution: Solution, space: Subspace, scales: Scales): boolean {
  if (space.basis.length === 0) return true;
  const weights = allMultipliers(solution, pieces.count);
  const directions = directionsOf(space, scales);
  const H = new Matrix(restricted(hessianAt(pieces, solution.x, weights), directions));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(H, { assumeSymmetric: true });
  if (!(Math.min(...realEigenvalues) > (scales.hessianPrecision * Math.max(scales.value / 4, ...realEigenvalues)) / 4))
    return false;

  // Along each of these the curvature is 1.
  const whitened = realEigenvalues.map((value, k) =>
    scaled(combination(directions, eigenvectorMatrix.getColumn(k)), 1 / Math.sqrt(value)),
  );
  const gradient = combination(evaluateAt(pieces, solution.x).gradients, weights);
  const newton = whitened.map((direction) => dot(direction, gradient));
  const generic = genericVector(directions.length, 0);
  const steps = [
    combination(whitened, scaled(newton, 30)),
    combination(directions, scaled(generic, 1e-3 / norm(generic))),
  ];
  return steps.every((step) => {
    const { x } = evaluateTowards(pieces, solution.x, step);
    return restricted(hessianAt(pieces, x, weights), whitened).every((row, k) => row[k] < 30);
  });
}

/**
 * @param lines Directions along which no piece changes. They are left out of U, so that a problem with collinear
 *   columns can be regular in all that matters.
 */
export function regularity(
  pieces: ModelPieces,
  solution: Solution,
  scales: Scales = findScales(pieces, solution),
  lines: readonly number[][] = [],
): Regularity {
  const { lengths } = scales;
  const here = evaluateAt(pieces, solution.x);
  const whole = wholeSpace(scales);
  const { level, sloping } = splitBy(whole, gradientDifferences(pieces, here, solution.active, scales));
  const idle = inLengths(lines, scales);
  const smooth = splitBy(
    level,
    idle.map((line) => level.basis.map((vector) => 1e3 * dot(vector, line))),
  ).level;

  const V = orthonormalise(sloping.basis.map((vector) => vector.map((entry, j) => entry / lengths[j])));
  const U = orthonormalise([...lines, ...directionsOf(smooth, scales)]).slice(lines.length);
  // A piece a million times steeper than the rest pulls its weight with a millionth of their multiplier.
  const steepness = (piece: number): number => slopeError(here, piece, whole, scales);
  const pulls = solution.active.map((piece, index) => solution.multipliers[index] * steepness(piece));
  return {
    independent: V.length === solution.active.length - 1,
    positiveMultipliers: Math.min(...pulls) > 1e-8 * Math.max(...pulls),
    positiveDefinite: isDefinite(pieces, solution, smooth, scales),
    dimV: V.length,
    dimU: U.length,
    V,
    U,
    H: restricted(hessianAt(pieces, solution.x, allMultipliers(solution, pieces.count)), U),
  };
}
