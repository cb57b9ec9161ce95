import type { Pieces } from '../solver/pieces.ts';
import { VuSolver } from '../solver/vuSolver.ts';
import { withConstant } from './restrict.ts';
import { dot, norm, orthonormalise } from './vectors.ts';

/**
 * Projects onto a convex set {Σ uₖ·span[k] : every bound(u) ≤ 0} whose bounds are −1 at u = 0, and gives the u of the
 * nearest point. That is itself a minimax problem. With q(u) the squared distance, the multipliers of the bounds sum to
 * at most q(0), so the pieces q/q(0) and q/q(0) + 2·boundᵢ have the projection as their minimiser.
 */
export function projector(span: readonly number[][], bounds: Pieces): (offset: Float64Array) => Float64Array {
  const k = span.length;
  const frame = orthonormalise(span);
  /** Upper triangular: the span in the orthonormal frame. */
  const shape = frame.map((unit, a) => span.map((direction, b) => (b < a ? 0 : dot(unit, direction))));
  const target = new Float64Array(k);
  const residual = new Float64Array(k);
  const free = new Float64Array(k);
  const values = new Float64Array(bounds.count);
  const gradients = new Float64Array(bounds.count * k);
  const penalties = withConstant(bounds, 0);
  let weight = 1;

  const solver = new VuSolver({
    dimension: k,
    count: penalties.count,
    evaluate(u, values, gradients) {
      penalties.evaluate(u, values, gradients);
      for (let a = 0; a < k; a++) residual[a] = dot(shape[a], u) - target[a];
      const squared = weight * dot(residual, residual);
      for (let i = 0; i < values.length; i++) values[i] += squared;
      for (let b = 0; b < k; b++) {
        let slope = 0;
        for (let a = 0; a <= b; a++) slope += 2 * weight * residual[a] * shape[a][b];
        for (let i = 0; i < values.length; i++) gradients[i * k + b] += slope;
      }
    },
    hessian(u, weights, hessian) {
      penalties.hessian(u, weights, hessian);
      let total = 0;
      for (let i = 0; i < weights.length; i++) total += 2 * weight * weights[i];
      for (let a = 0; a < k; a++) {
        for (let b = a; b < k; b++) {
          for (let c = a; c < k; c++) hessian[b * k + c] += total * (shape[a][b] * shape[a][c]);
        }
      }
    },
  });
  const start = { x: new Float64Array(k) };

  return (offset) => {
    for (let a = k - 1; a >= 0; a--) {
      target[a] = dot(frame[a], offset);
      free[a] = target[a];
      for (let b = a + 1; b < k; b++) free[a] -= shape[a][b] * free[b];
      free[a] /= shape[a][a];
    }
    bounds.evaluate(free, values, gradients);
    let worst = -1;
    for (let i = 0; i < values.length; i++) worst = Math.max(worst, values[i]);
    if (worst <= 0) return free;

    // By convexity this shrunken point is in the set.
    for (let a = 0; a < k; a++) start.x[a] = Number.isFinite(worst) ? free[a] / (1 + worst) : 0;
    weight = 0.5 / norm(target) ** 2;
    if (solver.minimise(start) !== 'optimal') throw new Error('The point of X* nearest to x_N could not be found.');
    return solver.x;
  };
}
