import { median, quantile } from 'simple-statistics';
import { compileFormulas, compileSums, type RowSums } from '../formula/compile.ts';
import { fencePoles } from '../formula/fencePoles.ts';
import type { Graph, Node } from '../formula/graph.ts';
import type { RowFunctions } from '../formula/rowFunctions.ts';
import { createRows, readRow, type Rows, singleRow } from '../formula/rows.ts';
import { separate, type Separation } from '../formula/separate.ts';
import { Tape } from '../formula/tape.ts';
import { createStream } from '../random/stream.ts';
import type { Part } from './meanPieces.ts';
import type { Source } from './sampling/source.ts';

/** How observations make pieces: all the pieces of a problem, or the one piece of each group of data. */
export interface Kernel {
  dimension: number;
  count: number;
  /** The numbers in one observation. */
  width: number;
  featureCount: number;
  addFeatures: RowSums;
  /** Of the features' means, as one row. */
  reduced: RowFunctions | null;
  /** Of each observation. */
  remainder: RowFunctions | null;
}

export const indices = (length: number): number[] => Array.from({ length }, (_, index) => index);

export function partsOf({ reduced, remainder, count }: Kernel, means: Float64Array, rows: Rows, first: number): Part[] {
  return [
    ...(reduced ? [{ functions: reduced, rows: singleRow(means), first, count }] : []),
    ...(remainder ? [{ functions: remainder, rows, first, count }] : []),
  ];
}

const probeSize = 33;

/** The values of a subexpression at the start, under a few fixed observations. */
function probe(sources: Source[], start: number[]): (node: Node) => number[] {
  const { width } = sources[0];
  const [stream, rows] = [createStream('centres'), createRows(width, 1)];
  const observations = indices(probeSize).map((index) => {
    sources[index % sources.length].fill(stream, rows, 0, 1);
    return readRow(rows, 0, new Float64Array(width));
  });
  return (node) => {
    const tape = new Tape([node]);
    return observations.map((observation) => tape.at(observation, start)[0]);
  };
}

/** A typical value if the spread is small beside it, and otherwise 0. */
function centreOf(values: number[]): number {
  if (!values.every(Number.isFinite)) return 0;
  const centre = median(values);
  return Math.abs(centre) > 10 * (quantile(values, 0.9) - quantile(values, 0.1)) ? centre : 0;
}

/** A factor that is 0 at the start is taken to be meant as positive. */
const sideOf = (values: number[]): number =>
  values.every((value) => value >= 0) ? 1 : values.every((value) => value < 0) ? -1 : 0;

export function formulaKernel(
  graph: Graph,
  formulas: Node[],
  start: number[],
  sources: Source[],
  highestDegree: number,
): [Kernel, Separation] {
  const { width } = sources[0];
  const dimension = start.length;
  const valuesOf = probe(sources, start);
  const fenced = fencePoles(graph, formulas, (factor) => sideOf(valuesOf(factor)));
  const separation = separate(graph, fenced, { centreOf: (noise) => centreOf(valuesOf(noise)), highestDegree });
  const { features, reduced, remainders } = separation;
  const separates = remainders.every((remainder) => !remainder.hasNoise);
  const kernel = {
    dimension,
    count: formulas.length,
    width,
    featureCount: features.length,
    addFeatures: compileSums(features),
    reduced: compileFormulas(reduced, dimension, indices(features.length), true),
    remainder: separates ? null : compileFormulas(remainders, dimension, indices(width)),
  };
  return [kernel, separation];
}

export function functionKernel(remainder: RowFunctions, dimension: number, count: number, width: number): Kernel {
  return { dimension, count, width, featureCount: 0, addFeatures: compileSums([]), reduced: null, remainder };
}
