import { genericVector } from '../vectors.ts';
import type { VuFrame } from './vuFrame.ts';

/**
 * Measures rounding error in quantities that vanish at x̄ to second order, by computing them so near x̄ that nothing else
 * is left of them. Returns, for each, the level above which a few of its digits can be trusted. All are log₁₀.
 *
 * @param measure The quantities at the given distance from x̄, in a direction that `pattern` may choose.
 * @param natural Their usual sizes. One rounding of those is assumed where the probes happen to be exact.
 */
export function resolvedAbove(
  { real, minimum }: VuFrame,
  natural: number[],
  measure: (logDistance: number, pattern: number[]) => number[],
): number[] {
  const probes = [0, 1, 2].map((index) =>
    measure(minimum.logScale - 0.85 * real.digits + index / 7, genericVector(minimum.pieces.dimension, index)),
  );
  const margin = Math.min(7, real.digits / 8);
  return natural.map((size, i) => margin + Math.max(size - real.digits, ...probes.map((probe) => probe[i])));
}
