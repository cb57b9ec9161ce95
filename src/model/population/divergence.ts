// Whether an expectation is finite, judged by probing the integrand along each variable. It is a trial, not a proof.

import { sum } from 'simple-statistics';
import type { RowFunctions } from '../../formula/rowFunctions.ts';
import { type Rows, singleRow } from '../../numerics/rows.ts';
import { InputError } from '../../support/errors.ts';
import { type Axis, typicalObservation, visibleRadius } from '../../random/axis.ts';
import type { Kink } from './quadrature.ts';
import { finiteRule, type Rule } from './rule.ts';

const step = 0.25;

/** A convergent integral has no more than this share in the outer part of its range. */
const mostOuterShare = 1e-3;

/** A peak stands this far above its neighbour, and is located to this width in z. */
const peak = { prominence: 1.001, width: 1e-11 };
/** Beside a pole of 1/distance, the mass within these two distances is about the same. */
const poleDistances = { near: 1e-8, far: 1e-4 };

/** Looks as far out as the integrand can be computed, on each side. */
function tailDiverges(points: { z: number; size: number }[]): boolean {
  // An integrand that is undefined for ordinary values is another fault, with a message of its own.
  if (points.some(({ z, size }) => Math.abs(z) <= visibleRadius && Number.isNaN(size))) return false;
  const usable = points.filter(({ size }) => Number.isFinite(size));
  const [low, high] = [usable[0]?.z, usable.at(-1)?.z ?? 0];
  const outer = usable.filter(({ z }) => z <= 0.75 * low || z >= 0.75 * high);
  const mass = (part: typeof points): number => sum(part.map(({ z, size }) => size * Math.exp((-z * z) / 2)));
  const overflowsEarly = points.some(({ z, size }) => Math.abs(z) <= 4 && size === Infinity);
  return overflowsEarly || mass(outer) > mostOuterShare * mass(usable);
}

/** Climbs a peak, and asks whether it rises like 1/distance or faster. */
function isPole(size: (z: number) => number, near: number): boolean {
  let [low, high] = [near - step, near + step];
  while (high - low > peak.width) {
    const third = (high - low) / 3;
    if (size(low + third) < size(high - third)) low += third;
    else high -= third;
  }
  const mass = (distance: number): number => distance * (size(low - distance) + size(low + distance));
  return mass(poleDistances.near) > mass(poleDistances.far) / 2;
}

/**
 * The variable along which the expectation of a non-negative function is infinite, if there is one. Quadrature alone
 * would return a finite number for any integrand.
 */
export function divergentAxis(axes: Axis[], sizeAt: (observation: Float64Array) => number): Axis | undefined {
  return axes.find((axis, column) => {
    if (axis.outcomes) return false;
    const observation = typicalObservation(axes);
    const size = (z: number): number => {
      observation[column] = axis.at(z);
      return sizeAt(observation);
    };
    const half = axis.reach(20) / step;
    const points = Array.from({ length: 2 * half }, (_, k) => (k - half + 0.53) * step).map((z) => ({
      z,
      size: size(z),
    }));
    const peaks = points.filter(
      ({ z, size: height }, k) =>
        Math.abs(z) < visibleRadius && height > peak.prominence * points[k - 1]?.size && height >= points[k + 1]?.size,
    );
    return tailDiverges(points) || peaks.some(({ z }) => isPole(size, z));
  });
}

/** The independent random variables of a problem, and what its messages need. */
export interface Noise {
  axes: Axis[];
  start: number[];
  /** Such as "bowls.yaml, line 7, column 5: The expectation of piece 1". */
  describePiece(piece: number): string;
}

export const infiniteExpectation = (subject: string, axes: Axis[]): InputError =>
  new InputError(
    `${subject} is infinite or does not exist under ${axes.map(({ label }) => label).join(' and ')}. ` +
      'Use noise with lighter tails, or a piece that grows more slowly and has no pole.',
  );

/** The rule for functions of x and these inputs, once their expectations are seen to be finite about the start. */
export function ruleForPieces(
  functions: RowFunctions,
  count: number,
  { axes, start, describePiece }: Noise,
  inputs: number[],
  kinks: Kink[],
  budget: number,
): Rule {
  const valuesAt = (x: number[], rows: Rows): Float64Array => {
    const values = new Float64Array(count);
    functions.addValues(rows, Float64Array.from(x), 0, values, new Float64Array(count * x.length));
    return values;
  };
  const used = inputs.map((input) => axes[input]);
  const size = (values: Float64Array): number => values.reduce((total, value) => total + Math.abs(value), 0);
  const divergent = (offset: number, measure = size): Axis | undefined => {
    const x = start.map((value, j) => value + (offset * Math.max(Math.abs(value), 1)) / (j + 1));
    return divergentAxis(used, (observation) => measure(valuesAt(x, singleRow(observation))));
  };
  // Where x multiplies the noise, a start at 0 hides it; and a domain may lie on one side of the start.
  for (const offsets of [[0], [0.01, -0.01]]) {
    const [axis, ...others] = offsets.map((offset) => divergent(offset));
    if (!axis || others.includes(undefined)) continue;
    const piece = [...Array(count).keys()].find((index) => divergent(offsets[0], (values) => Math.abs(values[index])));
    throw infiniteExpectation(`${describePiece(piece ?? 0)} ${offsets[0] === 0 ? 'at' : 'near'} the start`, [axis]);
  }
  return finiteRule(axes, inputs, kinks, budget, (rows) => size(valuesAt(start, rows)));
}
