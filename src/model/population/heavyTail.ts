// Assumption 1: whether the noise that moves the solution has a moment-generating function. It is judged by probing the
// pieces far out along each variable, which is a trial and not a proof.

import { quantileSorted } from 'simple-statistics';
import { readRow, type Rows } from '../../numerics/rows.ts';
import { type Kernel, observe } from '../kernel.ts';
import { type Axis, typicalObservation } from '../../random/axis.ts';

/** A change in a difference of pieces below this share of their values is rounding. */
const roundingShare = 1e-12;

/**
 * How far an observation moves what decides the solution: the gradients, and the differences between pieces. It is
 * taken a little off x, because a factor such as x² hides its coefficient at 0.
 */
function disturbance(kernel: Kernel, x: readonly number[], usual: Float64Array): (observation: Float64Array) => number {
  const near = x.map((value, j) => value + (0.01 * Math.max(Math.abs(value), 1)) / (j + 1));
  const respond = observe(kernel, observe(kernel, near)(usual).values.every(Number.isFinite) ? near : x);
  const base = structuredClone(respond(usual));
  return (observation) => {
    const { values, gradients } = respond(observation);
    const gaps = values.map((value, piece) => {
      const gap = Math.abs(value - values[0] - (base.values[piece] - base.values[0]));
      return gap > roundingShare * Math.abs(value) ? gap : 0;
    });
    const larger = (largest: number, change: number): number => (change > largest ? change : largest);
    return gradients
      .map((slope, entry) => Math.abs(slope - base.gradients[entry]))
      .reduce(larger, gaps.reduce(larger, 0));
  };
}

/** With a moment-generating function the disturbance grows no faster than z², so by a factor of 4 from z to 2z. */
const lightGrowth = 4 * 1.3;

export function heavyTailOfAxes(kernel: Kernel, axes: Axis[], x: readonly number[]): string | null {
  const usual = typicalObservation(axes);
  const disturb = disturbance(kernel, x, usual);
  const growth = (moved: Axis[], size = disturb): number => {
    const reach = Math.min(...moved.map((axis) => axis.reach(36)));
    const largest = (radius: number): number =>
      Math.max(
        ...[-1, -2 / 3, -1 / 3, 1 / 3, 2 / 3, 1].map((share) =>
          size(usual.map((value, column) => (moved.includes(axes[column]) ? axes[column].at(share * radius) : value))),
        ),
      );
    const [inner, outer] = [largest(reach / 2), largest(reach)];
    return outer === Infinity ? Infinity : inner > 0 ? outer / inner : 1;
  };
  for (const [column, axis] of axes.entries()) {
    const heavyTailed = axis.isHeavyTailed;
    // A lognormal with a small sigma grows slowly at any z that doubles can reach, so it is compared with itself.
    const ownGrowth = heavyTailed
      ? growth([axis], (observation) => Math.abs(observation[column] - usual[column]))
      : Infinity;
    if (growth([axis]) <= Math.min(lightGrowth, 0.99 * ownGrowth)) continue;
    return heavyTailed
      ? `${axis.label} has no moment-generating function`
      : `the pieces grow so fast in ${axis.label} that they have no moment-generating function`;
  }
  return axes.length > 1 && growth(axes) > lightGrowth
    ? 'the pieces multiply random variables into a term that has no moment-generating function'
    : null;
}

/** For a sampler, which can only be watched: an exponential tail adds the same length for each factor of 10. */
export function heavyTailOfSample(kernel: Kernel, rows: Rows, x: readonly number[]): string | null {
  const observation = new Float64Array(kernel.width);
  const disturb = disturbance(kernel, x, readRow(rows, 0, observation));
  const sizes = Array.from({ length: rows.count }, (_, row) => disturb(readRow(rows, row, observation))).sort(
    (a, b) => a - b,
  );
  const spacing = (tail: number): number => quantileSorted(sizes, 1 - tail / 10) - quantileSorted(sizes, 1 - tail);
  return spacing(0.1) > 0 && spacing(0.001) > 1.6 * spacing(0.1)
    ? "the sampler's noise looks heavier than exponential, so it may have no moment-generating function"
    : null;
}
