import { singleRow } from '../../formula/rows.ts';
import { clear } from '../../numerics/vectors.ts';
import { type Kernel, partsOf } from '../kernel.ts';
import { MeanPieces } from '../meanPieces.ts';

/** The values and gradients of a kernel's pieces. */
export interface Response {
  values: Float64Array;
  gradients: Float64Array;
}

/** The pieces at x under one observation. Each call overwrites the last result. */
export function observe(kernel: Kernel, x: ArrayLike<number>): (observation: Float64Array) => Response {
  const { dimension, count, width, featureCount } = kernel;
  const [point, features, row] = [
    Float64Array.from(x),
    new Float64Array(featureCount),
    singleRow(new Float64Array(width)),
  ];
  const pieces = new MeanPieces(dimension, count, partsOf(kernel, features, row, 0));
  const response = { values: new Float64Array(count), gradients: new Float64Array(count * dimension) };
  return (observation) => {
    row.data.set(observation);
    clear(features);
    kernel.addFeatures(row, features);
    pieces.evaluate(point, response.values, response.gradients);
    return response;
  };
}
