import { sum } from 'simple-statistics';
import { clopperPearson } from './clopperPearson.ts';
import { fitCurve, type Curve, type CurveFit } from './curveFit.ts';
import { exponential } from './exponentialFit.ts';
import { isCount, isResolved, type LogPoint, type TailPoint } from './tailPoint.ts';

export type Verdict = 'exponential' | 'subexponential' | 'inconclusive';

export interface Judgement {
  verdict: Verdict;
  /** Why, and for `inconclusive` what to change. */
  reason: string;
}

const powerLaw: Curve = (size) => [1, -Math.log(size)];

/** The log-likelihood by which one curve must beat the other. */
const requiredLead = 2;
/** Over a smaller fall than this, the shoulder of a light tail can pass for a power law. */
const requiredFall = 20;

/** Sets an exponential against a power law on `tail`, the points of `all` that can be fitted. */
export function judgeTail(
  tail: readonly LogPoint[],
  all: readonly TailPoint[],
  heavyTailReason: string | null,
): Judgement {
  const fall = Math.exp(tail[0].logProbability - tail[tail.length - 1].logProbability);
  if (fall < requiredFall) {
    return inconclusive(
      `the probability falls less than ${requiredFall}-fold over the sizes that were resolved; add larger sizes or more replications`,
    );
  }

  const light = fitCurve(tail, exponential);
  const heavy = fitCurve(tail, powerLaw);
  const lead = light.logLikelihood - heavy.logLikelihood;
  const margin = `(log-likelihood lead ${Math.abs(lead).toFixed(1)})`;
  if (Math.abs(lead) < requiredLead) {
    return inconclusive(`an exponential and a power law fit about equally well ${margin}; add sizes and replications`);
  }
  if (lead < 0) {
    const reason = `a power law fits better than an exponential ${margin}`;
    if (missesSparseCounts(heavy, powerLaw, all)) return inconclusive(`${reason}, ${sparseObjection}`);
    return { verdict: 'subexponential', reason };
  }
  const reason = `an exponential fits better than a power law ${margin}`;
  if (heavyTailReason !== null) {
    return inconclusive(`${reason}, but a slower tail may lie beyond these sizes: ${heavyTailReason}`);
  }
  if (missesSparseCounts(light, exponential, all)) return inconclusive(`${reason}, ${sparseObjection}`);
  return { verdict: 'exponential', reason };
}

function inconclusive(reason: string): Judgement {
  return { verdict: 'inconclusive', reason };
}

const sparseObjection = 'but the rare exceedances at the largest sizes do not follow it; add replications';

/** Counts too small to be fitted one by one can still, taken together, lie a factor of ten off the curve. */
function missesSparseCounts(fit: CurveFit, curve: Curve, points: readonly TailPoint[]): boolean {
  const lastResolved = Math.max(...points.filter(isResolved).map(({ size }) => size));
  const sparse = points.filter(isCount).filter(({ size }) => size > lastResolved);
  if (sparse.length === 0) return false;
  const trials = sum(sparse.map(({ replications }) => replications));
  const expected =
    sum(sparse.map(({ size, replications }) => replications * Math.exp(fit.predict(curve(size))))) / trials;
  const { lower, upper } = clopperPearson(sum(sparse.map(({ exceedances }) => exceedances)), trials, 0.99);
  return lower > 10 * expected || upper < expected / 10;
}
