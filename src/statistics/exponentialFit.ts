// The paper's form, p = C·exp(−βN), as a binomial model with a log link, fitted by Newton's method. Its intervals are
// widened for overdispersion by the deviance (McCullagh and Nelder 1989, §4.5).

import { sum } from 'simple-statistics';
import { normalQuantile, studentQuantile } from '../numerics/special.ts';
import { type Curve, fitCurve, leastSquares, type LinearFit } from './curveFit.ts';
import { around, type Interval } from './interval.ts';
import { isCount, logPoints, type TailCount, type TailPoint } from './tailPoint.ts';

/** log p = log C − β·N. */
export const exponentialCurve: Curve = (size) => [1, -size];

/** Far more than the ten or so that a fit takes. */
const mostSteps = 500;
/** A shorter step would not change a double. */
const mostHalvings = 50;
/** A step must lower the deviance by more than its rounding, and by more than matters beside its unit of 1. */
const leastGain = { relative: 1e-13, absolute: 1e-10 };
/** Keeps the weight of a far size from underflowing. It changes the steps, not where they end. */
const leastInformation = 1e-12;

export interface ExponentialFit {
  logC: Interval;
  beta: Interval;
}

/**
 * The paper's form C·exp(−βN). Counts are fitted by binomial maximum likelihood, zeros included, and the intervals grow
 * with the lack of fit. Beside deep estimates that would let the precise counts at small N decide alone and miss the
 * rest by decades, so such a mixture is fitted on the log scale with an extra variance.
 */
export function fitExponential(points: readonly TailPoint[], confidence: number): ExponentialFit {
  const level = (1 + confidence) / 2;
  const intervals = (fit: LinearFit, multiple: number): ExponentialFit => ({
    logC: around(fit.coefficients[0], multiple * fit.standardError([1, 0])),
    beta: around(fit.coefficients[1], multiple * fit.standardError([0, 1])),
  });

  if (!points.every(isCount)) {
    const fit = fitCurve(logPoints(points), exponentialCurve);
    return intervals(fit, studentQuantile(level, fit.degreesOfFreedom));
  }
  const counts = points.filter(({ exceedances, replications }) => exceedances < replications);
  const fit = maximiseLikelihood(counts);
  // A zero far beyond the last exceedance fits any steep line, and would only dilute the lack of fit.
  const degreesOfFreedom = counts.filter(({ exceedances }) => exceedances > 0).length - 2;
  const dispersion = deviance(counts, fit.coefficients) / degreesOfFreedom;
  const widened = studentQuantile(level, degreesOfFreedom) * Math.sqrt(Math.max(0, dispersion));
  return intervals(fit, Math.max(normalQuantile(level), widened));
}

/** Twice the log-likelihood by which a line falls short of the counts' own frequencies; infinite if it reaches p = 1. */
function deviance(counts: readonly TailCount[], [logC, beta]: readonly number[]): number {
  const terms = counts.map(({ size, replications, exceedances }) => {
    const logP = logC - beta * size;
    if (logP >= 0) return Infinity;
    const frequency = exceedances / replications;
    const hits = exceedances === 0 ? 0 : exceedances * (Math.log(frequency) - logP);
    return hits + (replications - exceedances) * (Math.log1p(-frequency) - Math.log1p(-Math.exp(logP)));
  });
  return terms.includes(Infinity) ? Infinity : 2 * sum(terms);
}

/** Newton's method with step halving, from a flat line. The log-likelihood is concave, so it has one maximum. */
function maximiseLikelihood(counts: readonly TailCount[]): LinearFit {
  const pooled = sum(counts.map((count) => count.exceedances)) / sum(counts.map((count) => count.replications));
  let line = [Math.log(pooled), 0];
  for (let step = 1; ; step++) {
    const target = newtonStep(counts, line);
    const goal = deviance(counts, line) * (1 - leastGain.relative) - leastGain.absolute;
    let better: number[] | undefined;
    for (let halvings = 0; !better && halvings < mostHalvings; halvings++) {
      const trial = line.map((value, index) => value + (target.coefficients[index] - value) / 2 ** halvings);
      if (deviance(counts, trial) < goal) better = trial;
    }
    if (!better || step === mostSteps) return { ...target, coefficients: line };
    line = better;
  }
}

/** The weighted regression whose solution is the next line, and whose standard errors are those of the likelihood. */
function newtonStep(counts: readonly TailCount[], [logC, beta]: readonly number[]): LinearFit {
  const terms = counts.map(({ size, exceedances, replications }) => {
    const logP = logC - beta * size;
    const odds = 1 / Math.expm1(-logP);
    const score = exceedances - (replications - exceedances) * odds;
    const information = Math.max(leastInformation, (replications - exceedances) * odds * (1 + odds));
    return { row: exponentialCurve(size), aim: logP + score / information, variance: 1 / information };
  });
  return leastSquares(
    terms.map(({ row }) => row),
    terms.map(({ aim }) => aim),
    terms.map(({ variance }) => variance),
  );
}
