import { pow } from '../numerics/pow.ts';

/**
 * How often each value occurred, once rounded to three significant digits, as [value, count] in ascending order.
 * Rounding keeps the order, so a quantile of the sketch is the sample's own, rounded: at most 0.5% off. It has at most
 * 900 entries for each decade that the values span, however many values there are.
 */
export type QuantileSketch = [value: number, count: number][];

const perDecade = 900;
/** Below this a power of ten may underflow, and a value counts as 0. */
const leastValue = 1e-300;

/** Counts non-negative finite values for a sketch. */
export class Sketcher {
  private readonly counts = new Map<number, number>();

  add(value: number): void {
    const decade = Math.floor(Math.log10(value));
    const bin = value < leastValue ? -Infinity : perDecade * decade + Math.round(value / pow(10, decade - 2)) - 100;
    this.counts.set(bin, (this.counts.get(bin) ?? 0) + 1);
  }

  /** The sketch so far. The counts start again from zero. */
  take(): QuantileSketch {
    const bins = [...this.counts].sort(([left], [right]) => left - right);
    this.counts.clear();
    return bins.map(([bin, count]) => {
      const decade = Math.floor(bin / perDecade);
      return [bin === -Infinity ? 0 : Number(`${bin - perDecade * decade + 100}e${decade - 2}`), count];
    });
  }
}

export function mergeSketches(left: QuantileSketch, right: QuantileSketch): QuantileSketch {
  const merged: QuantileSketch = [];
  for (const [value, count] of [...left, ...right].sort(([a], [b]) => a - b)) {
    const last = merged.at(-1);
    if (last?.[0] === value) last[1] += count;
    else merged.push([value, count]);
  }
  return merged;
}

/** The value at a rank counted from 1. Ranks beyond those in the sketch belong to infinite values. */
export function valueAtRank(sketch: QuantileSketch, rank: number): number {
  let seen = 0;
  for (const [value, count] of sketch) {
    seen += count;
    if (seen >= rank) return value;
  }
  return Infinity;
}
