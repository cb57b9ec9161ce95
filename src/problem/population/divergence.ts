import { sum } from 'simple-statistics';
import { type Axis, typicalObservation } from './axis.ts';
import { visibleRadius } from './rule.ts';

const step = 0.25;

/** A convergent integral has no more than this share in the outer part of its range. */
const mostOuterShare = 1e-3;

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
  while (high - low > 1e-11) {
    const third = (high - low) / 3;
    if (size(low + third) < size(high - third)) low += third;
    else high -= third;
  }
  const mass = (distance: number): number => distance * (size(low - distance) + size(low + distance));
  return mass(1e-8) > 0.5 * mass(1e-4);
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
        Math.abs(z) < visibleRadius && height > 1.001 * points[k - 1]?.size && height >= points[k + 1]?.size,
    );
    return tailDiverges(points) || peaks.some(({ z }) => isPole(size, z));
  });
}
