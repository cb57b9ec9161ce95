import { fitExponential, type ExponentialFit } from './exponentialFit.ts';
import { mapInterval, type Interval } from './interval.ts';
import { fitRate } from './rateFit.ts';
import { requireTailPoints } from './requireTailPoints.ts';
import { isResolved, logPoints, probabilityOf, resolvingCount, withoutShoulder, type TailPoint } from './tailPoint.ts';
import { judgeTail, type Judgement } from './verdict.ts';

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
