import type { Pieces } from '../solver/pieces.ts';
import { rowsOf } from './evaluateAt.ts';
import { negligibleMultiplier, type Scales } from './scales.ts';
import { inLengths, type Subspace } from './subspace.ts';
import { dot, orthonormalise } from './vectors.ts';

/** What the Hessian at a minimiser says about the directions in which there may be others. */
export interface Flatness {
  /** The directions that are not plainly curved. Cutting finer than that would blur the rest. */
  space: Subspace;
  /** The Hessian on a part of that space, in multiples of its error. */
  bends(part: Subspace): number[][];
}

/** The Hessian of the Lagrangian at a minimiser, in the problem's own units, and the directions that it leaves flat. */
export class Curvature {
  private readonly pieces: Pieces;
  private readonly scales: Scales;
  /** Σ uuᵀ over the directions that are to count as curved whatever the Hessian says. */
  private readonly ignored: Float64Array;
  private readonly matrix: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly weights: Float64Array;
  private readonly values: Float64Array;
  private readonly gradients: Float64Array;
  /** The variables, in the order in which they were eliminated. */
  private readonly order: Int32Array;
  private leastPivot = 1;

  constructor(pieces: Pieces, scales: Scales, ignoredDirections: readonly number[][]) {
    const { dimension: n, count } = pieces;
    this.pieces = pieces;
    this.scales = scales;
    this.matrix = new Float64Array(n * n);
    this.diagonal = new Float64Array(n);
    this.weights = new Float64Array(count);
    this.values = new Float64Array(count);
    this.gradients = new Float64Array(count * n);
    this.order = new Int32Array(n);
    const units = inLengths(ignoredDirections, scales);
    this.ignored = this.matrix.map((_, entry) =>
      units.reduce((total, unit) => total + unit[Math.floor(entry / n)] * unit[entry % n], 0),
    );
  }

  /** True if curvature and kinks between them leave no doubt that x is the only minimiser. Allocates nothing. */
  isolates(x: Float64Array, multipliers: Float64Array): boolean {
    const { pieces, scales, matrix, weights, gradients } = this;
    const { lengths } = scales;
    const n = pieces.dimension;
    const clear = Math.sqrt(scales.hessianPrecision);
    this.load(x, multipliers);
    if (this.eliminate(clear) === n) return true;

    this.load(x, multipliers);
    pieces.evaluate(x, this.values, gradients);
    for (let piece = 0; piece < pieces.count; piece++) {
      if (weights[piece] === 0) continue;
      const row = piece * n;
      let size = scales.value;
      for (let j = 0; j < n; j++) size += Math.abs((gradients[row + j] *= lengths[j]));
      for (let j = 0; j < n; j++) {
        for (let k = 0; k < n; k++) matrix[j * n + k] += (gradients[row + j] / size) * (gradients[row + k] / size);
      }
    }
    return this.eliminate(clear) === n;
  }

  flatness(x: Float64Array, multipliers: Float64Array): Flatness {
    const { matrix, order } = this;
    const { precision, hessianPrecision, analytic, lengths } = this.scales;
    const n = lengths.length;
    this.load(x, multipliers);
    const hessian = rowsOf(matrix, n);
    // Finite differences give gradients far better than Hessians, so there the gradients get the first word.
    const rank = this.eliminate(analytic ? 1e-3 : Infinity);
    const vectors: number[][] = [];
    for (let free = rank; free < n; free++) {
      const vector = lengths.map((_, j) => Number(j === order[free]));
      for (let step = rank - 1; step >= 0; step--) {
        const j = order[step];
        for (let later = step + 1; later < n; later++) vector[j] -= matrix[j * n + order[later]] * vector[order[later]];
        vector[j] /= matrix[j * n + j];
      }
      vectors.push(vector);
    }
    return {
      space: { basis: orthonormalise(vectors), blur: precision * (30 + 0.01 / this.leastPivot) },
      bends: ({ basis, blur }) =>
        basis.map((vector) => {
          const size = vector.reduce((total, entry, j) => total + entry ** 2 * Math.max(1, hessian[j][j]), 0);
          const image = hessian.map((row) => dot(row, vector) / (size * (hessianPrecision / 2 + blur ** 2)));
          return basis.map((other) => dot(image, other));
        }),
    };
  }

  private load(x: Float64Array, multipliers: Float64Array): void {
    const { matrix, weights, ignored } = this;
    const { lengths, value } = this.scales;
    const n = lengths.length;
    for (let i = 0; i < weights.length; i++) weights[i] = multipliers[i] > negligibleMultiplier ? multipliers[i] : 0;
    this.pieces.hessian(x, weights, matrix);
    for (let j = 0; j < n; j++) {
      for (let k = 0; k < n; k++) {
        matrix[j * n + k] = matrix[j * n + k] * lengths[j] * (lengths[k] / value) + ignored[j * n + k];
      }
    }
  }

  /** Symmetric elimination on the largest diagonal entry, until what is left is below the tolerance. Gives the rank. */
  private eliminate(tolerance: number): number {
    const { matrix, diagonal, order } = this;
    const n = order.length;
    for (let j = 0; j < n; j++) {
      order[j] = j;
      diagonal[j] = Math.max(1, matrix[j * n + j]);
    }
    this.leastPivot = 1;
    for (let rank = 0; rank < n; rank++) {
      let best = rank;
      let pivot = 0;
      for (let place = rank; place < n; place++) {
        const share = matrix[order[place] * (n + 1)] / diagonal[order[place]];
        if (share > pivot) {
          best = place;
          pivot = share;
        }
      }
      if (pivot <= tolerance) return rank;
      this.leastPivot = Math.min(this.leastPivot, pivot);
      const j = order[best];
      order[best] = order[rank];
      order[rank] = j;
      for (let row = rank + 1; row < n; row++) {
        const factor = matrix[order[row] * n + j] / matrix[j * n + j];
        for (let column = rank + 1; column < n; column++) {
          matrix[order[row] * n + order[column]] -= factor * matrix[j * n + order[column]];
        }
      }
    }
    return n;
  }
}
