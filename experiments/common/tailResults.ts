import { formatPercent } from '../../src/output/format.ts';
import type { Finding, Table } from '../../src/output/result.ts';
import { fitColumns, type FitRow, tailColumns, type TailRow } from '../../src/output/rows.ts';
import { exactTail } from '../../src/problem/exactTail.ts';
import type { ExceedanceTally } from '../../src/simulation/exceedanceTask.ts';
import { fitTail, type TailFit } from '../../src/statistics/tailFit.ts';
import { isCount, probabilityOf, type TailPoint } from '../../src/statistics/tailPoint.ts';
import { groupBy } from '../../src/support/groupBy.ts';
import { predictedRate } from '../../src/theory/predictions.ts';
import type { Context } from '../experiment.ts';
import { failureNotes, tailFinding, tailNotes } from './tailWords.ts';

/** What was measured at one N and one ε. */
export interface TailMeasurement {
  size: number;
  epsilon: number;
  replications: number;
  failures: number;
  /** Null where a rare-event method gave no number. */
  point: TailPoint | null;
}

export interface TailResults {
  tail: TailRow[];
  fit: FitRow[];
  tables: Table[];
  findings: Finding[];
  notes: string[];
}

/** One measurement for each size and each ε, from one tally for each size. */
export function countedTail(
  sizes: readonly number[],
  epsilon: readonly number[],
  tallies: readonly ExceedanceTally[],
): TailMeasurement[] {
  return epsilon.flatMap((value, rank) =>
    tallies.map(({ replications, failures, exceedances }, index) => ({
      size: sizes[index],
      epsilon: value,
      replications,
      failures,
      point: { size: sizes[index], replications, exceedances: exceedances[rank] },
    })),
  );
}

/**
 * The rows of tail.csv and fit.csv, by ε and then by N, and what they say about Theorem 3.
 *
 * @param quantity Whose tail it is: that of the distance d(x_N, X*) or of the deviation D(X_N, X*).
 */
export function tailResults(
  context: Context,
  measurements: readonly TailMeasurement[],
  quantity: 'd' | 'D' = 'd',
): TailResults {
  const { confidence } = context.settings;
  const analysis = context.analysis();
  const sorted = measurements.toSorted((left, right) => left.epsilon - right.epsilon || left.size - right.size);
  const tail = tailRows(context, sorted);
  const fit = [...groupBy(sorted, ({ epsilon }) => epsilon)].map(([epsilon, rows]) => {
    const points = rows.flatMap(({ point }) => point ?? []);
    const result = fitTail(points, { confidence, heavyTailReason: analysis.heavyTailReason });
    return fitRow(epsilon, result, predictedRate(analysis, epsilon));
  });

  const level = formatPercent(confidence, 6);
  const filled = (columns: (keyof TailRow)[]): string[] => columns.filter((column) => tail.some((row) => row[column]));
  const tables: Table[] = [
    {
      name: 'tail',
      caption: `Prob{${quantity} ≥ ε}, with ${level} intervals`,
      columns: tailColumns,
      rows: tail,
      summary: [
        'epsilon',
        'N',
        ...filled(['exceedances', 'failures']),
        'probability',
        'lower',
        'upper',
        ...filled(['exact']),
      ],
    },
    {
      name: 'fit',
      caption: `The fit of C·exp(−βN) to Prob{${quantity} ≥ ε}, and the asymptotic rate, with ${level} intervals`,
      columns: fitColumns,
      rows: fit,
      summary: ['epsilon', 'C', 'beta', 'beta_lower', 'beta_upper', 'rate', 'rate_lower', 'rate_upper', 'verdict'],
    },
  ];
  return {
    tail,
    fit,
    tables,
    findings: [tailFinding(tail, fit, quantity)],
    notes: [...tailNotes(fit, analysis.heavyTailReason), ...failureNotes(tail)],
  };
}

export function tailRows({ problem, settings }: Context, measurements: readonly TailMeasurement[]): TailRow[] {
  const exact = exactTail(problem);
  return measurements.map(({ size, epsilon, replications, failures, point }) => {
    const estimate = point && probabilityOf(point, settings.confidence);
    const count = point && isCount(point) ? point.exceedances : null;
    return {
      N: size,
      epsilon,
      replications,
      failures,
      exceedances: count,
      probability: estimate?.value ?? null,
      lower: estimate?.lower ?? null,
      upper: estimate?.upper ?? null,
      method: count === null ? 'splitting' : 'plain',
      exact: exact(size, epsilon),
    };
  });
}

function fitRow(
  epsilon: number,
  { C, beta, bound, rate, gamma, verdict, reason }: TailFit,
  predicted: number | null,
): FitRow {
  return {
    epsilon,
    C: C?.value ?? null,
    C_lower: C?.lower ?? null,
    C_upper: C?.upper ?? null,
    beta: beta?.value ?? null,
    beta_lower: beta?.lower ?? null,
    beta_upper: beta?.upper ?? null,
    C_bound: bound,
    rate: rate?.value ?? null,
    rate_lower: rate?.lower ?? null,
    rate_upper: rate?.upper ?? null,
    gamma,
    rate_predicted: predicted,
    verdict,
    reason,
  };
}
