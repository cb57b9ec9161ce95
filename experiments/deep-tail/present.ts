import type { LevelSchedule } from '../../src/estimators/splitting/levels.ts';
import type { SplitMeasurement } from '../../src/estimators/splitting/splitting.ts';
import { deepTailChart } from '../../src/output/charts/deepTailChart.ts';
import { formatCount, formatEstimate, formatSetting } from '../../src/output/format.ts';
import type { Draft } from '../../src/output/presentation.ts';
import type { TailRow } from '../../src/output/rows.ts';
import type { Interval } from '../../src/statistics/interval.ts';
import type { Labels } from '../experiment.ts';
import { intervalLevel, presentTail } from '../shared/presentTail.ts';
import type { CrossCheck } from './descent.ts';
import type { DeepTailResult } from './run.ts';

const shown = ({ value, lower, upper }: Interval): string => formatEstimate(value, lower, upper);

/** The least probability that splitting measured, as a sentence to follow the verdict; empty if there is none. */
function depthSentence(tail: readonly TailRow[]): string {
  const measured = tail.flatMap(({ probability, ...row }) =>
    row.method === 'splitting' && probability !== null ? [{ ...row, probability }] : [],
  );
  if (measured.length === 0) return '';
  const { N, epsilon, probability, lower, upper } = measured.reduce((least, row) =>
    row.probability < least.probability ? row : least,
  );
  return ` The least probability measured is ${formatEstimate(probability, lower, upper)}, at N = ${formatCount(N)} and ε = ${formatSetting(epsilon)}.`;
}

function checkNote({ size, epsilon, plain, splitting, agree }: CrossCheck): string {
  return (
    `The two methods ${agree ? 'agree' : 'disagree'} at N = ${formatCount(size)} and ε = ${formatSetting(epsilon)}: ` +
    `plain replications give ${shown(plain)} and splitting gives ${shown(splitting)}.`
  );
}

function barredNote({ epsilon, obstacle }: LevelSchedule, depth: number): string {
  return `At ε = ${formatSetting(epsilon)} splitting cannot reach ${formatSetting(depth)}: ${obstacle}.`;
}

/** One note for each ε and each reason. */
function refusalNotes(split: readonly Pick<SplitMeasurement, 'size' | 'epsilon' | 'refusal'>[]): string[] {
  const notes = split.flatMap(({ epsilon, refusal }) => {
    if (refusal === null) return [];
    const sizes = split.filter((other) => other.epsilon === epsilon && other.refusal === refusal);
    const place = `ε = ${formatSetting(epsilon)} and N = ${sizes.map(({ size }) => size).join(', ')}`;
    return `Splitting gives no number at ${place}: ${refusal}.`;
  });
  return [...new Set(notes)];
}

const tailSummary = ['epsilon', 'N', 'probability', 'lower', 'upper', 'method'];

export function present(result: DeepTailResult, { problem, confidence, exact }: Labels): Draft {
  const { rows, depth, barred, split, checks, plainFloor, predicted } = result;
  const { findings, notes, tables } = presentTail(result, confidence);
  const subtitle = `${problem}: ${intervalLevel(confidence)}`;
  return {
    findings: findings.map((finding) => ({ ...finding, sentence: finding.sentence + depthSentence(rows.tail) })),
    notes: [
      ...barred.map((schedule) => barredNote(schedule, depth)),
      ...refusalNotes(split),
      ...checks.map(checkNote),
      ...notes,
    ],
    tables: tables.map((table) => (table.name === 'tail' ? { ...table, summary: tailSummary } : table)),
    figures: [
      {
        name: 'deep-tail',
        caption:
          'Above, Prob{d(x_N, X*) ≥ ε} against the sample size. Below, the slope between neighbouring sizes, which ' +
          'settles at the rate of an exponential tail and falls to zero for a heavy one.',
        chart: () => deepTailChart(rows.tail, rows.fit, { subtitle, exact, predicted, plainFloor }),
      },
    ],
  };
}
