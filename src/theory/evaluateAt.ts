import type { Pieces } from '../solver/pieces.ts';
import type { Solution } from '../solver/solution.ts';

/** The pieces at one point. */
export interface Evaluation {
  x: readonly number[];
  values: number[];
  gradients: number[][];
}

export function rowsOf(flat: Float64Array, columns: number): number[][] {
  const rows: number[][] = [];
  for (let index = 0; index < flat.length; index++) {
    if (index % columns === 0) rows.push([]);
    rows[rows.length - 1].push(flat[index]);
  }
  return rows;
}

// A typed array is slow to allocate, and these functions are called in every replication of a problem with a set.
const buffers = new WeakMap<Pieces, Record<'point' | 'values' | 'gradients', Float64Array>>();

export function evaluateAt(pieces: Pieces, x: readonly number[]): Evaluation {
  const { dimension, count } = pieces;
  const buffer = buffers.get(pieces) ?? {
    point: new Float64Array(dimension),
    values: new Float64Array(count),
    gradients: new Float64Array(count * dimension),
  };
  buffers.set(pieces, buffer);
  buffer.point.set(x);
  pieces.evaluate(buffer.point, buffer.values, buffer.gradients);
  return { x, values: rowsOf(buffer.values, count)[0], gradients: rowsOf(buffer.gradients, dimension) };
}

export function hessianAt(pieces: Pieces, x: readonly number[], weights: ArrayLike<number>): number[][] {
  const hessian = new Float64Array(pieces.dimension ** 2);
  pieces.hessian(Float64Array.from(x), Float64Array.from(weights), hessian);
  return rowsOf(hessian, pieces.dimension);
}

/** The evaluation at x + t·direction for the largest t among 1, ¼, 1/16, … at which every piece is finite. */
export function evaluateTowards(pieces: Pieces, x: readonly number[], direction: readonly number[]): Evaluation {
  for (let step = 1; ; step /= 4) {
    const there = evaluateAt(
      pieces,
      x.map((value, j) => value + step * direction[j]),
    );
    const finite = there.values.every(Number.isFinite) && there.gradients.every((row) => row.every(Number.isFinite));
    if (finite || step === 0) return there;
  }
}

/** A solution's multipliers, one for each of the `count` pieces. */
export function allMultipliers({ active, multipliers }: Solution, count: number): Float64Array {
  const weights = new Float64Array(count);
  active.forEach((piece, index) => (weights[piece] = multipliers[index]));
  return weights;
}
