import type { Sample } from '../problem/model.ts';
import type { Pieces } from '../solver/pieces.ts';
import { allMultipliers } from '../theory/evaluateAt.ts';
import { dot } from '../theory/vectors.ts';
import type { Study } from './task.ts';

/** How a replication's answer compares with f*. Neither function allocates. */
export interface OptimalValues {
  /** f(x) − f*. */
  gap(x: Float64Array): number;
  /** The gap is measured in one replication out of this many, so that it costs about as much as their solves. */
  gapStride: number;
  /**
   * The SAA optimal value less Σαᵢf̂ᵢ(x*). That sum has the mean f* and nearly all of the value's noise, so the mean of
   * the difference is the bias of the value, measured √N times better than by subtracting f* itself.
   */
  bias(sampleValue: number): number;
}

export function optimalValues({ model, truth }: Study, sample: Sample): OptimalValues {
  const population = model.population();
  const values = new Float64Array(model.pieceCount);
  const gradients = new Float64Array(model.pieceCount * model.dimension);
  const solution = Float64Array.from(truth.solution.x);
  const multipliers = allMultipliers(truth.solution, model.pieceCount);
  const maximum = (pieces: Pieces, x: Float64Array): number => {
    pieces.evaluate(x, values, gradients);
    let largest = -Infinity;
    for (let i = 0; i < values.length; i++) largest = Math.max(largest, values[i]);
    return largest;
  };
  const optimum = maximum(population.pieces, solution);
  return {
    gap: (x) => maximum(population.pieces, x) - optimum,
    gapStride: Math.max(1, Math.floor(population.points / (2000 + 20 * sample.size))),
    bias(sampleValue) {
      sample.pieces.evaluate(solution, values, gradients);
      return sampleValue - dot(multipliers, values);
    },
  };
}
