import type { RatioRow } from '../../output/rows.ts';
import { magnitudeOf } from '../precise/precision.ts';

/** The order is the q of eₖ = C·eₖ₋₁^q through the last three errors. It has no meaning unless they fall. */
export function ratioRows(method: RatioRow['method'], start: number, logErrors: readonly number[]): RatioRow[] {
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
