import { formatNumber, formatSetting } from '../output/format.ts';
import { InputError } from '../support/inputError.ts';
import type { Analysis } from './truth.ts';

/** The least distance that is well above the error of X*: below it, that error would show in the results. */
export function leastResolvable({ truth }: Analysis): number {
  return 20 * truth.error;
}

/** Refuses an ε that is not well above the error of X*. */
export function requireResolvable(analysis: Analysis, epsilon: readonly number[]): void {
  const least = leastResolvable(analysis);
  const tooSmall = epsilon.find((value) => value < least);
  if (tooSmall === undefined) return;
  const { truth, method } = analysis;
  const fromExpectations = truth.error > 2 * truth.resolution;
  const cause = fromExpectations
    ? `its expectations come from ${method === 'reference sample' ? 'a reference sample' : method}`
    : 'solves from different starts agree no better than that';
  const remedy =
    fromExpectations && truth.set.span.length === 0 ? ', or give x* as "solution" in the problem file' : '';
  throw new InputError(
    `ε = ${formatSetting(tooSmall)} is too small: X* is known only to about ${formatNumber(truth.error, 2)}, because ${cause}. ` +
      `Use an ε of at least ${(1.05 * least).toPrecision(2)}${remedy}.`,
  );
}
