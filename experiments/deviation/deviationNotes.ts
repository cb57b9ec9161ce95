import { extent } from 'simple-statistics';
import { countOf, formatCount, formatNumber, formatPercent } from '../../src/output/format.ts';
import type { DeviationRow } from '../../src/output/rows.ts';
import type { DeviationTally } from '../../src/simulation/deviationTask.ts';
import { leastResolvable } from '../../src/theory/requireResolvable.ts';
import type { Analysis } from '../../src/theory/truth.ts';
import { fewestGaps } from './deviationRow.ts';

/** Whatever a reader of deviation.csv must know before trusting a cell, or wondering at an empty one. */
export function deviationNotes(
  analysis: Analysis,
  rows: readonly DeviationRow[],
  tallies: readonly DeviationTally[],
): string[] {
  const { set, error } = analysis.truth;
  const notes: string[] = [];
  /** Adds a note on the first size at which the count is not zero, if there is one. */
  const noteOn = (count: (tally: DeviationTally) => number, words: (where: string) => string): void => {
    const affected = rows.filter((_, index) => count(tallies[index]) > 0);
    if (affected.length === 0) return;
    const tally = tallies[rows.indexOf(affected[0])];
    const others = affected.length > 1 ? ` (and in some at ${countOf(affected.length - 1, 'larger size')})` : '';
    const share = formatPercent(count(tally) / tally.replications);
    notes.push(words(`${share} of the samples at N = ${formatCount(affected[0].N)}${others}`));
  };

  noteOn(
    ({ inexact }) => inexact,
    (where) =>
      `In ${where}, X_N is curved, has too many vertices to list, or is not known for sure. There D is a lower bound, ` +
      'and so are its mean, its quantiles and its tail; D_is_exact is false.',
  );
  noteOn(
    ({ infinite }) => infinite,
    (where) =>
      `In ${where}, X_N is unbounded in a direction in which X* is not, as when a sample is too small to determine every variable. ` +
      'There D is infinite: it exceeds every ε, and mean_D is empty.',
  );
  noteOn(
    ({ failures }) => failures,
    () => 'The means in deviation.csv leave out the failures. The quantiles count them as infinite.',
  );
  noteOn(
    ({ infiniteGaps }) => infiniteGaps,
    (where) => `In at least ${where}, the true f is not finite at x_N, so mean_gap is empty.`,
  );

  const thinned = tallies.filter(
    ({ gaps, infiniteGaps, failures, replications }) => gaps + infiniteGaps + failures < replications,
  );
  if (thinned.length > 0) {
    const [fewest, most] = extent(thinned.map(({ gaps }) => gaps));
    notes.push(
      `The true f is costly to evaluate, so mean_gap rests on only ${formatCount(fewest)} to ${formatCount(most)} samples at some sizes.` +
        (fewest < fewestGaps ? ` With fewer than ${fewestGaps} it is left empty; --replications buys more.` : ''),
    );
  }
  const blurred = rows.find(({ mean_D }) => mean_D && mean_D < leastResolvable(analysis));
  if (blurred) {
    notes.push(
      `From N = ${formatCount(blurred.N)} on, D is not well above the error of X* (${formatNumber(error, 2)}). ` +
        'Those rows include that error, and the slope leaves them out.',
    );
  }
  if (analysis.heavyTailReason !== null) {
    notes.push('The noise is heavy-tailed, so the means and se_D may be erratic. The quantiles are not.');
  }
  if (set.corners?.rays.length) notes.push('X* is unbounded, and Theorem 2 is proved only for a bounded X*.');
  const { N, mean_d, predicted_d, se_D } = rows[rows.length - 1];
  if (mean_d && predicted_d && se_D && Math.abs(mean_d - predicted_d) > 0.05 * predicted_d + 3 * se_D) {
    notes.push(
      `At N = ${formatCount(N)} the mean of d is still ${formatNumber(mean_d / predicted_d)} times what the limit law predicts. ` +
        'That law holds only for large N, once the active pieces have settled.',
    );
  }
  if (analysis.noLimitLawReason !== null) notes.push(`The limit law does not apply: ${analysis.noLimitLawReason}.`);
  return notes;
}
