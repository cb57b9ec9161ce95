import { meanNormalLength, normalLengthTail } from '../statistics/normalLength.ts';
import type { Analysis } from './truth.ts';

// What the limit law predicts. Each is null where it does not apply.

/** E[d(x_N, X*)]. */
export function predictedDistance({ limitLaw }: Analysis, size: number): number | null {
  return limitLaw && meanNormalLength(limitLaw.variances) / Math.sqrt(size);
}

/** Prob{d(x_N, X*) ≥ ε}. A heavy tail obeys the limit law in the bulk, but not at a fixed ε as N grows. */
export function predictedTail({ limitLaw, heavyTailReason }: Analysis, size: number, epsilon: number): number | null {
  return limitLaw && heavyTailReason === null ? normalLengthTail(limitLaw.variances, epsilon * Math.sqrt(size)) : null;
}

/** The rate at which that probability falls with N, for small ε. */
export function predictedRate({ limitLaw, heavyTailReason }: Analysis, epsilon: number): number | null {
  return limitLaw && heavyTailReason === null ? epsilon ** 2 / (2 * limitLaw.variances[0]) : null;
}
