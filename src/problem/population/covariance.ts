import { Matrix } from 'ml-matrix';
import type { Graph, Node } from '../../formula/graph.ts';
import { noiseOf } from '../../formula/reachable.ts';
import { readRow, type Rows, singleRow, weightOf } from '../../formula/rows.ts';
import type { Kernel } from '../kernel.ts';
import type { Moments } from './moments.ts';
import { observe, type Response } from './observe.ts';

/** A solution's x, active pieces and multipliers. */
export interface Optimum {
  x: readonly number[];
  active: readonly number[];
  multipliers: readonly number[];
}

/** A sum that cancels to this share of its terms is 0. */
const cancelled = 1e-11;

/** What the pieces from `first` on add to the vector whose covariance `Population.covariance` gives. */
export function influence({ values, gradients }: Response, { x, active, multipliers }: Optimum, first = 0): number[] {
  const own = (piece: number): boolean => piece >= first && piece < first + values.length;
  const total = (terms: number[]): number => {
    const sum = terms.reduce((left, right) => left + right, 0);
    return Math.abs(sum) < cancelled * terms.reduce((size, term) => size + Math.abs(term), 0) ? 0 : sum;
  };
  const value = (piece: number): number => (own(piece) ? values[piece - first] : 0);
  const slope = (piece: number, j: number): number => (own(piece) ? gradients[(piece - first) * x.length + j] : 0);
  return [
    ...x.map((_, j) => total(active.map((piece, k) => multipliers[k] * slope(piece, j)))),
    ...active.map((piece) => total([value(piece), -value(active[0])])),
  ];
}

/** By Welford's update, for independent strata with these rows. */
export function covarianceOverRows(kernel: Kernel, strata: Rows[], optimum: Optimum): number[][] | null {
  const respond = observe(kernel, optimum.x);
  const observation = new Float64Array(kernel.width);
  const length = optimum.x.length + optimum.active.length;
  const covariance = Array.from({ length }, () => new Array<number>(length).fill(0));
  strata.forEach((rows, stratum) => {
    if (strata.length > 1 && !optimum.active.includes(stratum)) return;
    const mean = new Array<number>(length).fill(0);
    for (let row = 0, seen = 0; row < rows.count; row++) {
      const weight = weightOf(rows, row);
      if (weight === 0) continue;
      const w = influence(respond(readRow(rows, row, observation)), optimum, stratum * kernel.count);
      const deviation = w.map((entry, j) => entry - mean[j]);
      const share = weight / (seen + weight);
      for (let j = 0; j < length; j++) {
        mean[j] += share * deviation[j];
        for (let k = 0; k < length; k++) covariance[j][k] += share * seen * (deviation[j] * deviation[k]);
      }
      seen += weight;
    }
  });
  return covariance.flat().every(Number.isFinite) ? covariance : null;
}

/** For pieces that separate: the vector is linear in the features, whose own covariance comes from moments. */
export function covarianceOfFeatures(
  kernel: Kernel,
  graph: Graph,
  features: Node[],
  moments: Moments,
  optimum: Optimum,
): number[][] | null {
  const { dimension, count } = kernel;
  // A mean this large drowns the part of a piece that has no feature, and dividing by it rounds nothing.
  const huge = 2 ** 300;
  const effectOf = (feature: number): number[] => {
    const response = { values: new Float64Array(count), gradients: new Float64Array(count * dimension) };
    const x = Float64Array.from(optimum.x);
    for (const [mean, scale] of [
      [huge, 1 / huge],
      [0, -1 / huge],
    ]) {
      const means = Float64Array.from(features, (_, k) => (k === feature ? mean : 0));
      kernel.reduced?.addValues({ ...singleRow(means), scale }, x, 0, response.values, response.gradients);
    }
    return influence(response, optimum).map((entry) => (Math.abs(entry) < 2 ** -200 ? 0 : entry));
  };
  const moving = features
    .map((feature, k) => ({
      effect: effectOf(k),
      inputs: noiseOf(feature),
      centred: graph.shift(feature, -moments.expectation(feature)),
    }))
    .filter(({ effect }) => effect.some((entry) => entry !== 0));
  const length = dimension + optimum.active.length;
  if (moving.length === 0) return Matrix.zeros(length, length).to2DArray();
  const between = moving.map((left) =>
    moving.map((right) =>
      left.inputs.some((input) => right.inputs.includes(input))
        ? moments.expectation(graph.product(left.centred, right.centred))
        : 0,
    ),
  );
  if (!between.flat().every(Number.isFinite)) return null;
  const effects = new Matrix(moving.map(({ effect }) => effect));
  return effects.transpose().mmul(new Matrix(between)).mmul(effects).to2DArray();
}
