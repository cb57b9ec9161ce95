import { betaQuantile } from '../numerics/special.ts';
import type { Interval } from './interval.ts';

/** Each interval takes two inversions, and a large grid of sizes and ε meets the same counts again and again. */
const recent = new Map<string, Interval>();
const mostRecent = 100_000;

/** The exact two-sided interval of a binomial probability (Clopper and Pearson 1934). */
export function clopperPearson(successes: number, trials: number, confidence: number): Interval {
  const key = `${successes} ${trials} ${confidence}`;
  const tail = (1 - confidence) / 2;
  if (recent.size > mostRecent) recent.clear();
  const interval = recent.get(key) ?? {
    value: successes / trials,
    lower: successes === 0 ? 0 : betaQuantile(tail, successes, trials - successes + 1),
    upper: successes === trials ? 1 : betaQuantile(tail, successes + 1, trials - successes, true),
  };
  recent.set(key, interval);
  return interval;
}
