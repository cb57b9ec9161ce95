import type { Pieces } from '../solver/pieces.ts';
import { VuSolver } from '../solver/vuSolver.ts';
import { withConstant } from './restrict.ts';
import { dot } from './vectors.ts';

/**
 * Moves a point y to the nearest one at which no bound is positive. The bounds must be −1 at the origin. That is itself
 * a minimax problem: with q the squared distance from y, the multipliers of the bounds sum to at most q(0), so the
 * pieces q/2q(0) and q/2q(0) + boundᵢ have the projection as their minimiser.
 */
export function curvedProjector(bounds: Pieces): (y: Float64Array) => void {
  const { dimension } = bounds;
  const target = new Float64Array(dimension);
  const excesses = new Float64Array(bounds.count);
  const normals = new Float64Array(bounds.count * dimension);
  const penalties = withConstant(bounds, 0);
  let weight = 1;

  const solver = new VuSolver({
    dimension,
    count: penalties.count,
    evaluate(point, values, gradients) {
      penalties.evaluate(point, values, gradients);
      for (let j = 0; j < dimension; j++) {
        const miss = point[j] - target[j];
        for (let i = 0; i < values.length; i++) {
          values[i] += (weight * miss * miss) / 2;
          gradients[i * dimension + j] += weight * miss;
        }
      }
    },
    hessian(point, weights, hessian) {
      penalties.hessian(point, weights, hessian);
      for (let i = 0; i < weights.length; i++) {
        for (let j = 0; j < dimension; j++) hessian[j * dimension + j] += weight * weights[i];
      }
    },
  });
  const start = { x: new Float64Array(dimension) };

  return (y) => {
    bounds.evaluate(y, excesses, normals);
    let worst = -1;
    for (let i = 0; i < excesses.length; i++) worst = Math.max(worst, excesses[i]);
    if (worst <= 0) return;

    // By convexity this shrunken point is in the set.
    for (let j = 0; j < dimension; j++) start.x[j] = Number.isFinite(worst) ? y[j] / (1 + worst) : 0;
    target.set(y);
    weight = 1 / dot(y, y);
    if (solver.minimise(start) !== 'optimal') throw new Error('The point of X* nearest to x_N could not be found.');
    y.set(solver.x);
  };
}
