import type { Interval } from '../../src/statistics/interval.ts';
import { logPoints, probabilityOf, type TailPoint } from '../../src/statistics/tailPoint.ts';

/** The two methods at one N. */
export interface CrossCheck {
  size: number;
  epsilon: number;
  plain: Interval;
  splitting: Interval;
  agree: boolean;
}

/** In standard errors. Chance alone exceeds it in well under one run of a thousand. */
const widestGap = 4.5;

/** Null where the count is too small to tell. */
export function crossCheck(
  epsilon: number,
  plain: TailPoint,
  splitting: TailPoint,
  confidence: number,
): CrossCheck | null {
  const points = logPoints([plain, splitting]);
  if (points.length < 2) return null;
  const [first, second] = points;
  return {
    size: plain.size,
    epsilon,
    plain: probabilityOf(plain, confidence),
    splitting: probabilityOf(splitting, confidence),
    agree:
      Math.abs(first.logProbability - second.logProbability) <= widestGap * Math.sqrt(first.variance + second.variance),
  };
}
