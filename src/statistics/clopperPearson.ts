import { betaQuantile } from '../numerics/special.ts';
import type { Interval } from './interval.ts';

/** The exact two-sided interval of a binomial probability. It holds the truth at least as often as `confidence`. */
export function clopperPearson(successes: number, trials: number, confidence: number): Interval {
  const tail = (1 - confidence) / 2;
  return {
    value: successes / trials,
    lower: successes === 0 ? 0 : betaQuantile(tail, successes, trials - successes + 1),
    upper: successes === trials ? 1 : betaQuantile(tail, successes + 1, trials - successes, true),
  };
}
