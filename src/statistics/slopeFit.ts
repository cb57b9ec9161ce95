import { normalQuantile, studentQuantile } from '../numerics/special.ts';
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
  const { coefficients, standardError, chiSquare, degreesOfFreedom } = fitCurve(points, (size) => [1, Math.log(size)]);
  // Knapp and Hartung's interval goes by the scatter that was seen. It is never let below the known sampling error.
  const level = (1 + confidence) / 2;
  const scatter = studentQuantile(level, degreesOfFreedom) * Math.sqrt(chiSquare / degreesOfFreedom);
  return around(coefficients[1], Math.max(normalQuantile(level), scatter) * standardError([0, 1]));
}
