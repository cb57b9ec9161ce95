import {
  countOf,
  formatCount,
  formatEstimate,
  formatNumber,
  formatPercent,
  formatSetting,
} from '../../src/output/format.ts';
import type { Finding } from '../../src/output/result.ts';
import type { FitRow, SampleSizeRow } from '../../src/output/rows.ts';
import type { SufficientSize } from '../../src/statistics/sufficientSize.ts';
import { isCount, logPoints, probabilityOf, type TailPoint } from '../../src/statistics/tailPoint.ts';
import type { Context } from '../experiment.ts';
import { leastExceedances, type Search } from './planSearch.ts';

const claim = 'Sample size';

/** The sentence to quote, with what the fresh measurement says of it. */
export function statement(
  context: Context,
  { epsilon, alpha }: SampleSizeRow,
  found: SufficientSize,
  fresh: TailPoint | null,
): Finding {
  const { problem, settings } = context;
  const unit = problem.body.kind === 'data' && problem.pieceNames.length > 1 ? ' rows per group' : '';
  const range = `${formatCount(found.lower)} to ${found.upper === null ? 'an unknown limit' : formatCount(found.upper)}`;
  const answer =
    `on ${problem.name}, a sample of N = ${formatCount(found.size)}${unit} or more ` +
    `(${formatPercent(settings.confidence, 6)} interval ${range}) puts the SAA solution within ε = ${formatSetting(epsilon)} ` +
    `of X*, except with a probability of at most α = ${formatSetting(alpha)}.`;
  const sentence = found.extrapolated
    ? `By extrapolation beyond the sizes that were resolved, ${answer}`
    : `O${answer.slice(1)}`;
  const verdict = found.extrapolated ? 'extrapolated' : 'measured';
  if (fresh === null)
    return { claim, verdict: 'not confirmed', sentence: `Splitting gave no number to confirm this. ${sentence}` };

  const { value, lower, upper } = probabilityOf(fresh, settings.confidence);
  const source = isCount(fresh) ? countOf(fresh.replications, 'fresh replication') : 'a fresh splitting run';
  const result =
    value === 0 ? `no exceedance, so less than ${formatNumber(upper)}` : formatEstimate(value, lower, upper);
  const check = `At that N, ${source} gave ${result}`;
  if (contradicts(fresh, alpha, lower)) {
    return {
      claim,
      verdict: 'not confirmed',
      sentence: `${check}, which is clearly above α, so this estimate is too small: ${sentence}`,
    };
  }
  return { claim, verdict, sentence: `${sentence} ${check}.` };
}

/** At the right N the probability is about α, and its interval misses α now and then. Three standard errors seldom do. */
function contradicts(fresh: TailPoint, alpha: number, lower: number): boolean {
  return (
    lower > alpha &&
    logPoints([fresh]).every(
      ({ logProbability, variance }) => logProbability - 3 * Math.sqrt(variance) > Math.log(alpha),
    )
  );
}

export function refusal({ epsilon }: Search, alpha: number, { verdict }: FitRow): Finding {
  const why =
    verdict === 'exponential'
      ? 'they leave the rate of decay too uncertain to extrapolate'
      : `an extrapolation is refused, because the verdict on the tail is ${verdict} and not exponential`;
  return {
    claim,
    verdict: 'refused',
    sentence: `No N is given for ε = ${formatSetting(epsilon)}: the measurements do not reach α = ${formatSetting(alpha)}, and ${why}.`,
  };
}

export function remedies({ settings }: Context, { obstacle }: Search, alpha: number): string[] {
  if (settings.sizes) return ['Leave out --sizes, and the search finds sizes that reach α.'];
  const needed = Math.max(1000, (2 * leastExceedances) / alpha)
    .toExponential(0)
    .replace('+', '');
  return [
    ...(obstacle === null ? [] : [`Splitting gives no number: ${obstacle.replace(/\.$/, '')}.`]),
    `Plain sampling reaches this α with --replications ${needed} or more. A larger --alpha needs fewer.`,
  ];
}

export function caveats(
  context: Context,
  search: Search,
  found: SufficientSize,
  points: readonly TailPoint[],
): string[] {
  const at = `At ε = ${formatSetting(search.epsilon)}`;
  const notes = [];
  if (search.sawtooth > 0) {
    notes.push(
      `${at} the probability zigzags with N, as it does under discrete noise. Some smaller sizes also meet α; N lies past the last that does not.`,
    );
  }
  if (found.size === points[0].size && found.size > 1) {
    notes.push(`${at} the least size that was run already meets α, so a smaller one may do. Add smaller --sizes.`);
  }
  if (found.extrapolated && context.settings.sizes)
    notes.push('Leave out --sizes to measure N in place of extrapolating it.');
  return notes;
}
