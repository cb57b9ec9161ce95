// Tilted samples of a table's rows, or of the outcomes of discrete variables.

import { createRows, type Rows, weightOf } from '../../../numerics/rows.ts';
import { genericVector } from '../../../numerics/vectors.ts';
import { FinitePopulation } from '../../../random/sources.ts';
import { indices, once } from '../../../support/collections.ts';
import { conditionCount } from '../../conditions.ts';
import {
  type Block,
  type BlockSample,
  exponentsOf,
  operationsPerDraw,
  partOf,
  passesPerSolve,
  tabulate,
  type Terms,
} from '../block.ts';
import type { Tilt } from '../tilt.ts';
import { lawOfRows } from '../weightedRows.ts';
import { TiltedCounts } from './counts.ts';

/** An outlier lies beyond the range that leaves this probability on each side, by this many times that range. */
const fences = { tail: 0.005, reach: 2 };
const mostJudgedPieces = 16;

/** Marks the rows whose value or gradient at x lies far from those of nearly all the others. */
function outliersOf(terms: Terms, rows: Rows, probabilities: Float64Array, x: number[]): Uint8Array {
  const pieces = indices(Math.min(terms.count, mostJudgedPieces)).map((k) => terms.first + k);
  // With a first piece that is none of the block's, the differences are the values themselves.
  const point = { x, active: [-1, ...pieces], multipliers: genericVector(pieces.length + 1, 0) };
  const [table, length] = [tabulate(terms, rows, point, { spent: 0 }), conditionCount(point)];
  const isOutlier = new Uint8Array(rows.count);
  for (let j = 0; j < length; j++) {
    const valueAt = (row: number): number => table[row * length + j];
    const ascending = indices(rows.count).sort((left, right) => valueAt(left) - valueAt(right));
    const [low, high] = [ascending, ascending.toReversed()].map((order) => {
      let passed = 0;
      return valueAt(order.find((row) => (passed += probabilities[row]) > fences.tail) ?? 0);
    });
    const margin = fences.reach * (high - low);
    for (const row of ascending) if (valueAt(row) < low - margin || valueAt(row) > high + margin) isOutlier[row] = 1;
  }
  return isOutlier;
}

export function finiteSampling(
  terms: Terms,
  rows: Rows,
  x: number[],
): Pick<Block, 'bulk' | 'createSample' | 'outcomes'> {
  const probabilities = once(() => new Float64Array(rows.count).map((_, row) => weightOf(rows, row)));
  const outliers = once(() => outliersOf(terms, rows, probabilities(), x));
  const bulkRows = once(() => ({
    ...rows,
    scale: 1,
    weights: probabilities().map((each, row) => (outliers()[row] ? 0 : each)),
  }));

  function scaledExponents(tilt: Tilt): Float64Array {
    const [exponents, { outlierScale }] = [exponentsOf(terms, rows, tilt), tilt];
    if (outlierScale === undefined) return exponents;
    // The exponents hold an arbitrary constant, so those of the outliers are scaled about the mean of the others.
    const { weights } = bulkRows();
    const centre =
      exponents.reduce((sum, each, row) => sum + weights[row] * each, 0) / weights.reduce((sum, each) => sum + each);
    return exponents.map((each, row) => (outliers()[row] ? centre + outlierScale * (each - centre) : each));
  }

  function createSample(tilts: readonly Tilt[], size: number): BlockSample {
    const counts = new TiltedCounts(probabilities(), tilts.length, (tilt) => scaledExponents(tilts[tilt]), size);
    const table = new FinitePopulation({ ...rows, weights: null }, terms.width);
    const weights = new Float64Array(counts.drawn.length);
    const drawnRows = createRows(terms.width, weights.length, weights, 1 / size);
    return {
      parts: [partOf(terms, drawnRows)],
      cost: counts.cost + (weights.length * terms.cost * passesPerSolve) / operationsPerDraw,
      draw(tilt, stream) {
        counts.draw(tilt, stream);
        drawnRows.count = counts.used;
        for (let k = 0; k < counts.used; k++) weights[k] = counts.counts[counts.drawn[k]];
        table.gather(counts.drawn, counts.used, drawnRows, 0);
      },
      addLogRatios: (totals) => counts.addLogRatios(totals),
    };
  }

  return { bulk: lawOfRows(terms, bulkRows, () => ({})), createSample, outcomes: rows.count };
}
