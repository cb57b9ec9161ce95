import { UpdatedQr } from '../numerics/updatedQr.ts';
import { addMultiple, copy, dot, norm } from '../numerics/vectors.ts';

/**
 * Moves a point y to the nearest one of {y : face·y ≤ 1 for every face}, and allocates nothing. It is Goldfarb and
 * Idnani's dual method: take the most violated face and slide onto it along those already met, letting go of any
 * whose multiplier reaches 0 on the way.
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
      const excess = dot(y, normals[i]) - heights[i] - 32 * Number.EPSILON * terms;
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
      let step = freedom > 1e-14 ? (dot(y, normals[face]) - heights[face]) / freedom ** 2 : Infinity;
      let leaving = -1;
      for (let c = 0; c < met.size; c++) {
        if (rates[c] > 0 && multipliers[c] < step * rates[c]) {
          step = multipliers[c] / rates[c];
          leaving = c;
        }
      }
      if (step === Infinity) return false;
      if (freedom > 1e-14) addMultiple(y, -step, slide);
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
