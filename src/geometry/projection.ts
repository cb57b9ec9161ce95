// The nearest point of a convex set: of a polyhedron by Goldfarb and Idnani's dual active-set method (1983), and of a
// curved set by the VU solver.

import { UpdatedQr } from '../numerics/qr.ts';
import { addMultiple, copy, dot, norm } from '../numerics/vectors.ts';
import { withConstant, withProximalTerm } from '../solver/derivedPieces.ts';
import { manyRoundings } from '../solver/iterate.ts';
import type { Pieces } from '../solver/pieces.ts';
import { VuSolver } from '../solver/vuSolver.ts';

/** A unit normal that lies this near the span of others depends on them. */
const dependent = 1e-14;

/**
 * Moves a point y to the nearest one of {y : face·y ≤ 1 for every face}, and allocates nothing. It takes the most
 * violated face and slides onto it along those already met, letting go of any whose multiplier reaches 0 on the way.
 */
export function polyhedronProjector(faces: readonly number[][]): (y: Float64Array) => void {
  const dimension = faces[0].length;
  const heights = faces.map((face) => 1 / Math.hypot(...face));
  const normals = faces.map((face, i) => Float64Array.from(face, (entry) => entry * heights[i]));
  const met = new UpdatedQr(dimension, faces.length);
  const multipliers = new Float64Array(dimension);
  const slide = new Float64Array(dimension);

  function mostViolated(y: Float64Array): number {
    let worst = -1;
    let largest = 0;
    for (let i = 0; i < normals.length; i++) {
      let terms = 0;
      for (let j = 0; j < dimension; j++) terms += Math.abs(normals[i][j] * y[j]);
      const excess = dot(y, normals[i]) - heights[i] - (manyRoundings / 2) * terms;
      if (excess > largest) {
        worst = i;
        largest = excess;
      }
    }
    return worst;
  }

  /** False if the face depends on those already met, so that its violation can only be rounding. */
  function slideOnto(face: number, y: Float64Array): boolean {
    const rates = met.coordinates;
    for (let multiplier = 0; ;) {
      copy(slide, normals[face]);
      met.project(slide);
      met.solve(rates);
      const freedom = met.size < dimension ? norm(slide) : 0;
      let step = freedom > dependent ? (dot(y, normals[face]) - heights[face]) / freedom ** 2 : Infinity;
      let leaving = -1;
      for (let c = 0; c < met.size; c++) {
        if (rates[c] > 0 && multipliers[c] < step * rates[c]) {
          step = multipliers[c] / rates[c];
          leaving = c;
        }
      }
      if (step === Infinity) return false;
      if (freedom > dependent) addMultiple(y, -step, slide);
      for (let c = 0; c < met.size; c++) multipliers[c] -= step * rates[c];
      multiplier += step;
      if (leaving < 0) {
        multipliers[met.size] = multiplier;
        copy(slide, normals[face]);
        return met.append(slide, 0);
      }
      multipliers.copyWithin(leaving, leaving + 1);
      met.remove(leaving);
    }
  }

  return (y) => {
    met.size = 0;
    // Every round lengthens the move, so only rounding could make it go on for ever.
    for (let round = 0; round < 20 * faces.length; round++) {
      const face = mostViolated(y);
      if (face < 0 || !slideOnto(face, y)) return;
    }
  };
}

/**
 * Moves a point y to the nearest one at which no bound is positive. The bounds must be −1 at the origin. That is itself
 * a minimax problem: with q the squared distance from y, the multipliers of the bounds sum to at most q(0), so the
 * pieces q/2q(0) and q/2q(0) + boundᵢ have the projection as their minimiser.
 */
export function curvedProjector(bounds: Pieces): (y: Float64Array) => void {
  const { dimension } = bounds;
  const excesses = new Float64Array(bounds.count);
  const normals = new Float64Array(bounds.count * dimension);
  const proximal = { target: new Float64Array(dimension), weight: 1 };
  const solver = new VuSolver(withProximalTerm(withConstant(bounds, 0), proximal));
  const start = { x: new Float64Array(dimension) };

  return (y) => {
    bounds.evaluate(y, excesses, normals);
    let worst = -1;
    for (let i = 0; i < excesses.length; i++) worst = Math.max(worst, excesses[i]);
    if (worst <= 0) return;

    // By convexity this shrunken point is in the set.
    for (let j = 0; j < dimension; j++) start.x[j] = Number.isFinite(worst) ? y[j] / (1 + worst) : 0;
    proximal.target.set(y);
    proximal.weight = 1 / dot(y, y);
    if (!solver.minimise(start)) throw new Error('The point of X* nearest to x_N could not be found.');
    y.set(solver.x);
  };
}
