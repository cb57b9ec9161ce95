import { studentQuantile } from '../numerics/special.ts';
import { fitCurve, fitCurveWith, type Curve } from './curveFit.ts';
import { around, type Interval } from './interval.ts';
import type { LogPoint } from './tailPoint.ts';

/** log p = a − rate·N + γ·log N, the leading terms of a large-deviation expansion. */
export const leadingTerms: Curve = (size) => [1, -size, Math.log(size)];
const withNextTerm: Curve = (size) => [...leadingTerms(size), 1 / size];

export interface RateFit {
  rate: Interval;
  gamma: number;
}

/**
 * The asymptotic rate, from at least four points in ascending order of size.
 *
 * Its error is often mostly bias, which a t interval knows nothing of. In many dimensions the bias comes from the next
 * term of the expansion, so the interval spans those of the fits with and without it. What no term describes, such as a
 * second way to miss X* that fades nearly as slowly, is allowed to tilt log p by 1 across the range of N.
 */
export function fitRate(points: readonly LogPoint[], confidence: number): RateFit {
  const fit = fitCurve(points, leadingTerms);
  const refined = fitCurveWith(points, withNextTerm, fit.extraVariance);
  const multiple = studentQuantile((1 + confidence) / 2, fit.degreesOfFreedom);
  const tilt = 1 / (points[points.length - 1].size - points[0].size);

  const [, rate, gamma] = fit.coefficients;
  const first = around(rate, multiple * fit.standardError([0, 1, 0]) + tilt);
  const second = around(refined.coefficients[1], Math.hypot(multiple * refined.standardError([0, 1, 0, 0]), tilt));
  return {
    rate: { value: rate, lower: Math.min(first.lower, second.lower), upper: Math.max(first.upper, second.upper) },
    gamma,
  };
}
