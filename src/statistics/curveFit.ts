import { sum } from 'simple-statistics';
import { chiSquareTail } from '../numerics/special.ts';
import { leastSquares, type LinearFit } from './leastSquares.ts';
import type { LogPoint } from './tailPoint.ts';

/** A family of curves log p = Σ coefficient·regressor, given by its regressors at a sample size. */
export type Curve = (size: number) => number[];

/** Each step about halves χ² at the least, so only rounding could use these up. */
const mostSteps = 200;

export interface CurveFit extends LinearFit {
  /** The scatter about the curve that sampling error does not explain. */
  extraVariance: number;
  degreesOfFreedom: number;
  logLikelihood: number;
}

/** Fits a curve to points that each have their sampling variance plus a given common one. */
export function fitCurveWith(points: readonly LogPoint[], curve: Curve, extraVariance: number): CurveFit {
  const variances = points.map(({ variance }) => variance + extraVariance);
  const fit = leastSquares(
    points.map(({ size }) => curve(size)),
    points.map(({ logProbability }) => logProbability),
    variances,
  );
  return {
    ...fit,
    extraVariance,
    degreesOfFreedom: points.length - fit.coefficients.length,
    logLikelihood: -(fit.chiSquare + sum(variances.map(Math.log))) / 2,
  };
}

/**
 * Fits a curve with the common extra variance that brings χ² down to its degrees of freedom (Paule and Mandel's
 * estimate). No simple curve is exact, and without it a precise point would pass its small error bar on to a wrong fit.
 */
export function fitCurve(points: readonly LogPoint[], curve: Curve): CurveFit {
  let fit = fitCurveWith(points, curve, 0);
  // χ² is convex and falling in the extra variance, so Newton's method rises to the root from below.
  for (let step = 0; step < mostSteps && fit.chiSquare > fit.degreesOfFreedom * (1 + 1e-6); step++) {
    const { predict, extraVariance, chiSquare, degreesOfFreedom } = fit;
    const descent = sum(
      points.map(
        (point) => ((point.logProbability - predict(curve(point.size))) / (point.variance + extraVariance)) ** 2,
      ),
    );
    fit = fitCurveWith(points, curve, extraVariance + (chiSquare - degreesOfFreedom) / descent);
  }
  return fit;
}

/** The standard deviation of the points' own scatter about a curve, or 0 where chance explains it at the 0.2% level. */
export function evidentScatter(points: readonly LogPoint[], curve: Curve): number {
  const { chiSquare, degreesOfFreedom } = fitCurveWith(points, curve, 0);
  return chiSquareTail(chiSquare, degreesOfFreedom) > 0.002 ? 0 : Math.sqrt(fitCurve(points, curve).extraVariance);
}
