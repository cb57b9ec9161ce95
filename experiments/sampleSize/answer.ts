import type { Finding } from '../../src/output/result.ts';
import type { FitRow, SampleSizeRow } from '../../src/output/rows.ts';
import { extrapolateSize, measureSize } from '../../src/statistics/sufficientSize.ts';
import { probabilityOf } from '../../src/statistics/tailPoint.ts';
import { limits } from '../../src/support/limits.ts';
import type { TailMeasurement } from '../common/tailResults.ts';
import type { Context } from '../experiment.ts';
import { confirm, windowOf } from './measureSearches.ts';
import type { Search } from './planSearch.ts';
import { caveats, refusal, remedies, statement } from './words.ts';

export interface Answer {
  row: SampleSizeRow;
  finding: Finding;
  notes: string[];
  /** The confirmation of an extrapolated size, which carries the chart out to it. */
  beyond: TailMeasurement[];
}

/** The sufficient size for one ε, confirmed and put into words; or the reason why there is none. */
export async function answer(
  context: Context,
  search: Search,
  { alpha, measurements, fit }: { alpha: number; measurements: readonly TailMeasurement[]; fit: FitRow },
): Promise<Answer> {
  const { confidence } = context.settings;
  const { epsilon, sawtooth } = search;
  const points = measurements.flatMap((row) => (row.epsilon === epsilon && row.point ? [row.point] : []));
  const question = { alpha, confidence, sawtooth };
  const window = windowOf(search);
  const close = measureSize(
    points.filter(({ size }) => window.includes(size)),
    question,
  );
  // A window that begins below α has missed the crossing, unless it begins at 1.
  const found =
    (close && (close.size > window[0] || close.size === 1) ? close : measureSize(points, question)) ??
    extrapolateSize(points, question, context.analysis().heavyTailReason);

  const unknown = {
    epsilon,
    alpha,
    N: null,
    N_lower: null,
    N_upper: null,
    probability: null,
    lower: null,
    upper: null,
  };
  if (found === null || found.size > limits.size) {
    return { row: unknown, finding: refusal(search, alpha, fit), notes: remedies(context, search, alpha), beyond: [] };
  }
  const confirmation = await confirm(context, search, found.size, alpha);
  const { point } = confirmation;
  const fresh = point && probabilityOf(point, confidence);
  const row = {
    ...unknown,
    N: found.size,
    N_lower: found.lower,
    N_upper: found.upper,
    ...(fresh && { probability: fresh.value, lower: fresh.lower, upper: fresh.upper }),
  };
  return {
    row,
    finding: statement(context, row, found, point),
    notes: caveats(context, search, found, points),
    beyond: found.extrapolated ? [confirmation] : [],
  };
}
