import { studentQuantile } from '../numerics/special.ts';
import { fitCurve, fitCurveWith, type Curve } from './curveFit.ts';
import { around, type Interval } from './interval.ts';
import type { LogPoint } from './tailPoint.ts';

/** log p = a − rate·N + γ·log N, the leading terms of a large-deviation expansion. */
const leadingTerms: Curve = (size) => [1, -size, Math.log(size)];
const withNextTerm: Curve = (size) => [...leadingTerms(size), 1 / size];

export interface RateFit {
  rate: Interval;
  gamma: number;
}

/**
 * The asymptotic rate, from at least four points. In many dimensions the error of the estimate is mostly bias from the
 * neglected term in 1/N, so the interval also spans that of the fit which includes it.
 */
export function fitRate(points: readonly LogPoint[], confidence: number): RateFit {
  const fit = fitCurve(points, leadingTerms);
  const refined = fitCurveWith(points, withNextTerm, fit.extraVariance);
  const multiple = studentQuantile((1 + confidence) / 2, fit.degreesOfFreedom);
  const plain = around(fit.coefficients[1], multiple * fit.standardError([0, 1, 0]));
  const corrected = around(refined.coefficients[1], multiple * refined.standardError([0, 1, 0, 0]));
  return {
    rate: {
      value: plain.value,
      lower: Math.min(plain.lower, corrected.lower),
      upper: Math.max(plain.upper, corrected.upper),
    },
    gamma: fit.coefficients[2],
  };
}
