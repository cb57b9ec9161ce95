import { formatCount, formatEstimate, formatNumber, formatPercent } from '../../src/output/format.ts';
import type { Finding } from '../../src/output/result.ts';
import type { DeviationRow } from '../../src/output/rows.ts';
import type { DeviationTally } from '../../src/simulation/deviationTask.ts';
import type { Interval } from '../../src/statistics/interval.ts';
import { fitSlope, type SizedEstimate } from '../../src/statistics/slopeFit.ts';
import { leastResolvable } from '../../src/theory/requireResolvable.ts';
import type { Analysis } from '../../src/theory/truth.ts';
import { quantileOfD } from './deviationRow.ts';

/** The log-log slope of D against N, and the sizes that it was fitted to. */
export interface Slope extends Interval {
  statistic: 'mean' | 'median';
  from: number;
  to: number;
}

/** With more than this share of failed or infinite replications at the largest N, the others prove nothing. */
const tolerableLoss = 0.01;

function meanEstimate({ N, mean_D, se_D }: DeviationRow): SizedEstimate[] {
  return mean_D !== null && se_D !== null ? [{ size: N, value: mean_D, standardError: se_D }] : [];
}

/** The rank of a median has the standard error √n / 2, and the sketch's rounding adds a little. */
function medianEstimate({ N, q50_D, replications }: DeviationRow, tally: DeviationTally): SizedEstimate[] {
  const [below, above] = [-1, 1].map((side) => quantileOfD(tally, 0.5 + side / Math.sqrt(replications)));
  if (q50_D === null || below === null || above === null) return [];
  return [{ size: N, value: q50_D, standardError: Math.hypot((above - below) / 4, 0.002 * q50_D) }];
}

/** Means where they can be trusted; medians under heavy noise, or where D is too often infinite to have a mean. */
function chooseEstimates(
  analysis: Analysis,
  rows: readonly DeviationRow[],
  tallies: readonly DeviationTally[],
): { statistic: Slope['statistic']; estimates: SizedEstimate[] } {
  const clear = ({ value, standardError }: SizedEstimate): boolean =>
    value > leastResolvable(analysis) && value > 3 * standardError;
  const means = rows.flatMap(meanEstimate).filter(clear);
  const medians = rows.flatMap((row, index) => medianEstimate(row, tallies[index])).filter(clear);
  const preferMedians = analysis.heavyTailReason !== null || means.length < 3;
  return preferMedians && medians.length >= 3
    ? { statistic: 'median', estimates: medians }
    : { statistic: 'mean', estimates: means };
}

/** True if D has reached 0, or has clearly fallen both since the first size and since the last at half the largest. */
function keepsFalling(estimates: readonly SizedEstimate[], last: DeviationRow): boolean {
  const end = estimates[estimates.length - 1];
  const earlier = [estimates[0], estimates.findLast(({ size }) => size <= end.size / 2) ?? estimates[0]];
  return (
    last.q95_D === 0 ||
    earlier.every(({ value, standardError }) => value - end.value > 3 * Math.hypot(standardError, end.standardError))
  );
}

/** The slope of D, and what the run says about Theorem 2. */
export function convergence(
  analysis: Analysis,
  rows: readonly DeviationRow[],
  tallies: readonly DeviationTally[],
  confidence: number,
): { slope: Slope | null; finding: Finding } {
  const { statistic, estimates } = chooseEstimates(analysis, rows, tallies);
  const fit = fitSlope(estimates, confidence);
  const [first, final] = [estimates[0], estimates[estimates.length - 1]];
  const slope = fit && { ...fit, statistic, from: first.size, to: final.size };
  const exact = rows.every((row) => row.D_is_exact);
  const subject = exact ? 'D(X_N, X*)' : 'a lower bound on D(X_N, X*)';
  const result = (verdict: string, sentence: string): { slope: Slope | null; finding: Finding } => ({
    slope,
    finding: { claim: 'Theorem 2', verdict, sentence: `X* is ${analysis.setDescription}. ${sentence}` },
  });
  const falling = exact ? 'converges' : 'consistent';

  const last = rows[rows.length - 1];
  const { failures, infinite, replications } = tallies[tallies.length - 1];
  const loss = (failures + infinite) / replications;
  if (loss > tolerableLoss) {
    return result(
      'inconclusive',
      `Even at N = ${formatCount(last.N)}, in ${formatPercent(loss)} of the samples X_N is empty or runs infinitely far from X*.`,
    );
  }
  if (slope === null) {
    if (last.q95_D === 0) {
      return result(
        falling,
        `At N = ${formatCount(last.N)}, ${subject} is 0 in ${last.mean_D === 0 ? 'every sample that has a minimiser' : 'at least 95% of the samples'}.`,
      );
    }
    return result(
      'inconclusive',
      'A slope needs three sizes at which D stands clear of its sampling error and of the error of X*. Add sizes or replications.',
    );
  }

  const course =
    `The ${statistic} of ${subject} goes from ${formatNumber(first.value)} at N = ${formatCount(first.size)} ` +
    `to ${formatNumber(final.value)} at N = ${formatCount(final.size)}, ` +
    `with the log-log slope ${formatEstimate(slope.value, slope.lower, slope.upper)}`;
  if (!keepsFalling(estimates, last)) {
    return result(
      'inconclusive',
      `${course}, but it is not clearly falling at the end. Try larger sizes or more replications.`,
    );
  }
  return result(falling, `${course}${analysis.limitLaw ? '; the limit law has −½' : ''}.`);
}
