import { EigenvalueDecomposition, LuDecomposition, Matrix } from 'ml-matrix';
import type { Model, Population } from '../problem/model.ts';
import { allMultipliers, evaluateAt, hessianAt } from './evaluateAt.ts';
import { regularity } from './regularity.ts';
import { sharedLines } from './sharedLines.ts';
import { inLengths } from './subspace.ts';
import type { LimitLaw, Truth } from './truth.ts';
import { along, axes, norm, perpendicularPart } from './vectors.ts';

function failedHypothesis({ pieces }: Population, { solution, set, scales }: Truth): string | null {
  if (set.span.length > 0) return 'X* is not a single point';
  const { independent, positiveMultipliers, positiveDefinite } = regularity(pieces, solution, scales, set.lines);
  if (!independent) return 'the active gradients at x* are affinely dependent, so Assumption 4 fails';
  if (!positiveMultipliers) return 'an active piece has the multiplier 0 at x*, so the active set never settles';
  if (!positiveDefinite) return 'the curvature H at x* is singular, so x_N need not approach it like 1/√N';
  return null;
}

/**
 * How x_N responds to small errors w in the gradient of the Lagrangian and in the differences fᵢ − f₀ of the active
 * pieces. With A the gradients of those differences, [M A; Aᵀ 0]·[δx; δα] = −w. It is solved in the problem's own
 * units, and movement along the lines of X* is left out.
 */
function sensitivity({ pieces }: Population, { solution, set, scales }: Truth): Matrix {
  const { lengths, value } = scales;
  const n = lengths.length;
  const { gradients } = evaluateAt(pieces, solution.x);
  const [first, ...others] = solution.active;
  const differences = others.map((piece) =>
    along(gradients[piece], -1, gradients[first]).map((entry, j) => entry * lengths[j]),
  );
  const constraints = [...differences, ...inLengths(set.lines, scales)];
  const size = n + constraints.length;

  const K = Matrix.zeros(size, size);
  const M = hessianAt(pieces, solution.x, allMultipliers(solution, pieces.count));
  K.setSubMatrix(new Matrix(M).mulRowVector(lengths).mulColumnVector(lengths).div(value), 0, 0);
  const response = Matrix.zeros(size, n + solution.active.length);
  lengths.forEach((length, j) => response.set(j, j, length / value));
  constraints.forEach((row, index) => {
    const length = norm(row);
    row.forEach((entry, j) => K.set(n + index, j, entry / length).set(j, n + index, entry / length));
    if (index < others.length) response.set(n + index, n + index + 1, 1 / length);
  });
  const moves = new LuDecomposition(K).solve(response).subMatrix(0, n - 1, 0, response.columns - 1);
  return new Matrix(axes(n).map((axis) => perpendicularPart(axis, set.lines))).mmul(moves.mulColumnVector(lengths));
}

/** The law that √N(x_N − x*) tends to, or the reason why it has no normal one. */
export function limitLaw(model: Model, truth: Truth): LimitLaw | string {
  const population = model.population();
  if (population.method === 'no randomness') return 'the problem has no randomness';
  if (sharedLines(truth, model).length < truth.set.lines.length)
    return 'the noise tilts a direction along which X* is flat';
  const failure = failedHypothesis(population, truth);
  if (failure !== null) return failure;
  const { x, active, multipliers } = truth.solution;
  const noise = population.covariance(x, active, multipliers);
  if (noise === null) return 'the noise at x* has an infinite variance';

  const response = sensitivity(population, truth);
  const product = response.mmul(new Matrix(noise)).mmul(response.transpose());
  const covariance = Matrix.add(product, product.transpose()).div(2);
  const { realEigenvalues } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  const largest = Math.max(...realEigenvalues);
  const { lengths, precision } = truth.scales;
  // A spread that is no more than the error of x* would cause is the image of that error, and not of the noise.
  const spreads = covariance.diag().map(Math.sqrt);
  if (!spreads.some((spread, j) => spread > 10 * Math.min(truth.error, Math.sqrt(precision) * lengths[j]))) {
    return 'the noise does not move x* to first order, as at a sharp minimum, so the limit is 0';
  }
  // The noise's covariance is rounded entry by entry, and a badly conditioned response magnifies that twice over.
  const magnified = Matrix.abs(response).mmul(Matrix.columnVector(noise.map((row, j) => Math.sqrt(Math.abs(row[j])))));
  if (precision * magnified.max() ** 2 > largest) return 'the problem is too badly conditioned to compute it';
  return {
    covariance: covariance.to2DArray(),
    variances: realEigenvalues.filter((variance) => variance > 1e-14 * largest).sort((left, right) => right - left),
  };
}
