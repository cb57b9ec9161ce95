import type { RatioRow } from '../../output/rows.ts';
import { magnitudeOf } from '../precise/precision.ts';

/** How one method closed in on x̄ from one start. */
export interface Trace {
  /** log₁₀‖xᵏ − x̄‖ for k = 0, 1, …, for as long as it stands above rounding. */
  logErrors: number[];
  /** log₁₀ of a bound on the next error, if it was rounding that ended the list. */
  logNextBelow: number | null;
}

export type Run = Trace & Pick<RatioRow, 'method' | 'start'>;

/** The order is the q of eₖ = C·eₖ₋₁^q through the last three errors. It has no meaning unless they fall. */
export function ratioRows({ method, start, logErrors }: Run): RatioRow[] {
  return logErrors.map((logError, k) => {
    const logRatio = logError - logErrors[k - 1];
    const logRatioBefore = logErrors[k - 1] - logErrors[k - 2];
    return {
      method,
      start,
      k,
      error: magnitudeOf(logError),
      ratio: k > 0 ? magnitudeOf(logRatio) : null,
      order: logRatio < 0 && logRatioBefore < 0 ? Number((logRatio / logRatioBefore).toPrecision(6)) : null,
    };
  });
}
