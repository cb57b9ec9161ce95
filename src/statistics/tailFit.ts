// The verdict on a tail: an exponential and a power law are fitted to log p, and compared by their likelihoods.

import { sum } from 'simple-statistics';
import { resolvingCount } from '../output/rows.ts';
import { clopperPearson } from './clopperPearson.ts';
import { type Curve, type CurveFit, fitCurve } from './curveFit.ts';
import { exponentialCurve, type ExponentialFit, fitExponential } from './exponentialFit.ts';
import { type Interval, mapInterval } from './interval.ts';
import { fitRate } from './rateFit.ts';
import {
  isCount,
  isResolved,
  type LogPoint,
  logPoints,
  probabilityOf,
  requireTailPoints,
  type TailPoint,
  withoutShoulder,
} from './tailPoint.ts';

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
/** Counts too small to fit overrule a curve if, at this confidence, they lie this factor off it. */
const sparseMiss = { confidence: 0.99, factor: 10 };

/** Sets an exponential against a power law on `tail`, the points of `all` that can be fitted. */
function judgeTail(tail: readonly LogPoint[], all: readonly TailPoint[], heavyTailReason: string | null): Judgement {
  const fall = Math.exp(tail[0].logProbability - tail[tail.length - 1].logProbability);
  if (fall < requiredFall) {
    return inconclusive(
      `the probability falls less than ${requiredFall}-fold over the sizes that were resolved; add larger sizes or more replications`,
    );
  }

  const light = fitCurve(tail, exponentialCurve);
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
  if (missesSparseCounts(light, exponentialCurve, all)) return inconclusive(`${reason}, ${sparseObjection}`);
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
  const { lower, upper } = clopperPearson(
    sum(sparse.map(({ exceedances }) => exceedances)),
    trials,
    sparseMiss.confidence,
  );
  return lower > sparseMiss.factor * expected || upper < expected / sparseMiss.factor;
}

export interface TailFitOptions {
  /** The level of every interval; 0.95 unless given. */
  confidence?: number;
  /** Why the noise is known to have no moment-generating function. With it the verdict is never `exponential`. */
  heavyTailReason?: string | null;
}

/** How Prob{d ≥ ε} falls with N. What the points cannot determine is null, and `reason` says what to change. */
export interface TailFit extends Judgement {
  /** C and β of the curve C·exp(−βN), which describes the range of N that was run. */
  C: Interval | null;
  beta: Interval | null;
  /** The least C that lifts that curve above the upper limit of every resolved probability. */
  bound: number | null;
  /** The asymptotic rate and γ of the curve a·N^γ·exp(−rate·N). */
  rate: Interval | null;
  gamma: number | null;
}

const sizesForLine = 3;
const sizesForRate = 4;

/**
 * Fits the decay of a tail probability with the sample size, and judges whether it is exponential.
 *
 * @param points One for each sample size, in any order, and independent of one another.
 * @throws InputError for a point or an option that makes no sense. Too little data is no error.
 * @example
 * const sizes = [20, 40, 80, 120, 160];
 * const counts = [40_712, 16_498, 2_741, 447, 79];
 * const fit = fitTail(sizes.map((size, i) => ({ size, replications: 100_000, exceedances: counts[i] })));
 * // fit.verdict is 'exponential', and fit.beta.value is 0.045.
 */
export function fitTail(points: readonly TailPoint[], options: TailFitOptions = {}): TailFit {
  const { confidence = 0.95, heavyTailReason = null } = options;
  requireTailPoints(points, confidence);
  const sorted = points.toSorted((left, right) => left.size - right.size);
  const usable = logPoints(sorted);
  const unknown = { C: null, beta: null, bound: null, rate: null, gamma: null };
  const line =
    usable.length < sizesForLine ? null : describeLine(sorted, fitExponential(sorted, confidence), confidence);
  if (usable.length < sizesForRate) {
    return { ...unknown, ...line, verdict: 'inconclusive', reason: shortage(sorted, usable.length) };
  }

  const tail = withoutShoulder(usable);
  const judgement = judgeTail(tail, sorted, heavyTailReason);
  const { rate, gamma } = fitRate(tail, confidence);
  // A tail that may be slower than any exponential may have the rate 0, however steep it looks so far.
  const lower = heavyTailReason !== null || judgement.verdict === 'subexponential' ? 0 : rate.lower;
  return {
    ...unknown,
    ...line,
    rate: mapInterval({ ...rate, lower }, (value) => Math.max(0, value)),
    gamma,
    ...judgement,
  };
}

function describeLine(
  points: readonly TailPoint[],
  { logC, beta }: ExponentialFit,
  confidence: number,
): Pick<TailFit, 'C' | 'beta' | 'bound'> {
  // A count too small to be resolved has a vast upper limit; the bound need only not contradict it.
  const lifts = points.map((point) => {
    const { lower, upper } = probabilityOf(point, confidence);
    return Math.log(isResolved(point) ? upper : lower) + beta.value * point.size;
  });
  const C = mapInterval(logC, Math.exp);
  const bound = Math.exp(Math.max(logC.value, ...lifts));
  return { C: Number.isFinite(C.upper) ? C : null, beta, bound: Number.isFinite(bound) ? bound : null };
}

function shortage(points: readonly TailPoint[], usable: number): string {
  const sparse = points.filter((point) => !isResolved(point)).length;
  const saturated = points.length - sparse - usable;
  const need = `too little data: a verdict needs ${sizesForRate} sizes at which at least ${resolvingCount} replications, but not all, reach ε, and there ${usable === 1 ? 'is' : 'are'} ${usable}`;
  if (points.length < sizesForRate && sparse + saturated === 0) return `${need}; add sizes`;
  if (saturated > sparse) return `${need}; use larger sizes or a larger ε`;
  return `${need}; use ${points[0].size > 1 ? 'smaller sizes, ' : ''}a smaller ε or more replications`;
}
