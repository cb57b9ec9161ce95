import { studentQuantile } from '../numerics/special.ts';
import { fitCurve } from './curveFit.ts';
import { around, type Interval } from './interval.ts';

/** A positive quantity that was estimated at one sample size. */
export interface SizedEstimate {
  size: number;
  value: number;
  standardError: number;
}

/** The slope of log(value) against log N; null for fewer than three sizes. Any bend in the curve widens the interval. */
export function fitSlope(estimates: readonly SizedEstimate[], confidence: number): Interval | null {
  if (estimates.length < 3) return null;
  const points = estimates.map(({ size, value, standardError }) => ({
    size,
    logProbability: Math.log(value),
    variance: Math.max(1e-12, (standardError / value) ** 2),
  }));
  const { coefficients, standardError, degreesOfFreedom } = fitCurve(points, (size) => [1, Math.log(size)]);
  return around(coefficients[1], studentQuantile((1 + confidence) / 2, degreesOfFreedom) * standardError([0, 1]));
}
