import type { DeviationRow } from '../../src/output/rows.ts';
import type { DeviationTally } from '../../src/simulation/deviationTask.ts';
import { valueOfSum, type ExactSum } from '../../src/statistics/exactSum.ts';
import { valueAtRank } from '../../src/statistics/quantileSketch.ts';
import { predictedDistance } from '../../src/theory/predictions.ts';
import type { Analysis } from '../../src/theory/truth.ts';

/** Where the gap is measured in only some replications, fewer than this say too little about its mean. */
export const fewestGaps = 100;

const average = (sum: ExactSum, count: number): number | null => (count > 0 ? valueOfSum(sum) / count : null);

/** A quantile of D over all replications. A failure ranks above every number, so a quantile may be unknown. */
export function quantileOfD({ sketch, replications }: DeviationTally, level: number): number | null {
  const value = valueAtRank(sketch, Math.max(1, Math.ceil(level * replications - 1e-9)));
  return value < Infinity ? value : null;
}

/** Means are over the replications that have a minimiser. One infinite D among them leaves D without a mean. */
export function deviationRow(analysis: Analysis, size: number, tally: DeviationTally): DeviationRow {
  const { replications, failures, sums } = tally;
  const solved = replications - failures;
  const mean = tally.infinite === 0 ? average(sums.D, solved) : null;
  const spread = mean === null ? 0 : Math.max(0, valueOfSum(sums.squaredD) / solved - mean ** 2);
  return {
    N: size,
    replications,
    failures,
    mean_D: mean,
    se_D: mean !== null && solved > 1 ? Math.sqrt(spread / (solved - 1)) : null,
    q05_D: quantileOfD(tally, 0.05),
    q50_D: quantileOfD(tally, 0.5),
    q95_D: quantileOfD(tally, 0.95),
    mean_d: average(sums.d, solved),
    predicted_d: predictedDistance(analysis, size),
    mean_gap:
      tally.infiniteGaps === 0 && tally.gaps >= Math.min(solved, fewestGaps) ? average(sums.gap, tally.gaps) : null,
    value_bias: average(sums.bias, solved),
    D_is_exact: tally.inexact === 0 && analysis.truth.set.certain,
  };
}
