import { formatCount, formatEstimate, formatSetting } from '../../src/output/format.ts';
import type { TailRow } from '../../src/output/rows.ts';
import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import type { Interval } from '../../src/statistics/interval.ts';
import type { SplitMeasurement } from '../common/splitting.ts';
import type { CrossCheck } from './crossCheck.ts';

const shown = ({ value, lower, upper }: Interval): string => formatEstimate(value, lower, upper);

/** The least probability that splitting measured, as a sentence to follow the verdict; empty if there is none. */
export function depthSentence(tail: readonly TailRow[]): string {
  const measured = tail.flatMap(({ probability, ...row }) =>
    row.method === 'splitting' && probability !== null ? [{ ...row, probability }] : [],
  );
  if (measured.length === 0) return '';
  const { N, epsilon, probability, lower, upper } = measured.reduce((least, row) =>
    row.probability < least.probability ? row : least,
  );
  return ` The least probability measured is ${formatEstimate(probability, lower, upper)}, at N = ${formatCount(N)} and ε = ${formatSetting(epsilon)}.`;
}

export function checkNote({ size, epsilon, plain, splitting, agree }: CrossCheck): string {
  return (
    `The two methods ${agree ? 'agree' : 'disagree'} at N = ${formatCount(size)} and ε = ${formatSetting(epsilon)}: ` +
    `plain replications give ${shown(plain)} and splitting gives ${shown(splitting)}.`
  );
}

export function barredNote({ epsilon, obstacle }: Route, depth: number): string {
  return `At ε = ${formatSetting(epsilon)} splitting cannot reach ${formatSetting(depth)}: ${obstacle}.`;
}

/** One note for each ε and each reason. */
export function refusalNotes(split: readonly Pick<SplitMeasurement, 'size' | 'epsilon' | 'refusal'>[]): string[] {
  const notes = split.flatMap(({ epsilon, refusal }) => {
    if (refusal === null) return [];
    const sizes = split.filter((other) => other.epsilon === epsilon && other.refusal === refusal);
    const place = `ε = ${formatSetting(epsilon)} and N = ${sizes.map(({ size }) => size).join(', ')}`;
    return `Splitting gives no number at ${place}: ${refusal}.`;
  });
  return [...new Set(notes)];
}
