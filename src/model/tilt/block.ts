// Independent parts of the noise are tilted apart, by the same θ, and their cumulants add.

import { type Node, reachable } from '../../formula/graph.ts';
import type { RowFunctions } from '../../formula/rowFunctions.ts';
import { readRow, type Rows, singleRow } from '../../numerics/rows.ts';
import { clear } from '../../numerics/vectors.ts';
import { firstOrder } from '../../solver/pieces.ts';
import type { KktPoint } from '../../solver/solution.ts';
import { conditionCount, writeConditions } from '../conditions.ts';
import type { Part } from '../meanPieces.ts';
import type { Cumulants, Meter, TiltedLaw } from './tilt.ts';

/** The terms that one part of the noise adds to the pieces from `first` on. */
export interface Terms {
  functions: RowFunctions;
  first: number;
  count: number;
  /** The numbers in one row. */
  width: number;
  /** About the operations that one row takes. */
  cost: number;
}

/** The tilts of one block, by its share of T. */
export interface BlockTilts {
  add(theta: Float64Array, totals: Cumulants): void;
  /** Rows that stand for the tilted law. */
  rows(theta: Float64Array): Rows;
  describe(theta: Float64Array): Partial<TiltedLaw>;
}

/** A block's law under one rule. */
export interface BlockLaw {
  usualRows(x: readonly number[]): Rows;
  at(point: KktPoint, meter: Meter): BlockTilts;
}

export interface Block extends Terms {
  coarse: BlockLaw;
  fine: BlockLaw;
  cruder: BlockLaw[];
}

export const partOf = ({ functions, first, count }: Terms, rows: Rows): Part => ({ functions, rows, first, count });

/** About the operations in the values and gradients of formulas. */
export const costOf = (formulas: Node[]): number =>
  reachable(formulas).reduce((cost, { operands }) => cost + 2 * operands.length, 0);

/** The operations that a call for one row takes before it computes anything. */
const callCost = 60;

/** The terms' share of T at each of the rows, one after another. */
export function tabulate(terms: Terms, rows: Rows, point: KktPoint, meter: Meter): Float64Array {
  const { functions, first, count, width, cost } = terms;
  const length = conditionCount(point);
  const table = new Float64Array(rows.count * length);
  const [x, row] = [Float64Array.from(point.x), singleRow(new Float64Array(width))];
  const pieces = firstOrder({ count, dimension: x.length });
  for (let index = 0; index < rows.count; index++) {
    readRow(rows, index, row.data);
    clear(pieces.values);
    clear(pieces.gradients);
    functions.addValues(row, x, 0, pieces.values, pieces.gradients);
    writeConditions(pieces, point, first, table, index * length);
  }
  meter.spent += rows.count * (callCost + cost + (count + 2 * point.active.length) * x.length);
  return table;
}
