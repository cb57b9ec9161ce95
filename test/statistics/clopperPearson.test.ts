import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clopperPearson } from '../../src/statistics/clopperPearson.ts';

// From scipy.stats.beta.
test.each([
  [3, 20, 0.0320709371854637, 0.37892682654531396],
  [0, 1e5, 0, 3.688811415792421e-5],
  [7, 7, 0.5903836027749966, 1],
  [1, 1e10, 2.531780798425783e-12, 5.57164338966532e-10],
  [4e11, 1e12, 0.3999990398064834, 0.40000096018770087],
])('%d of %d has the limits that SciPy gives', (successes, trials, lower, upper) => {
  const interval = clopperPearson(successes, trials, 0.95);
  expect(Math.abs(interval.lower - lower)).toBeLessThanOrEqual(1e-7 * lower);
  expect(Math.abs(interval.upper - upper)).toBeLessThanOrEqual(1e-7 * upper);
});

test('the interval holds the frequency, widens with the level and is symmetric in success and failure', () => {
  fc.assert(
    fc.property(fc.nat(1e6), fc.integer({ min: 1, max: 1e6 }), (successes, failures) => {
      const trials = successes + failures;
      const { value, lower, upper } = clopperPearson(successes, trials, 0.9);
      expect(lower <= value && value < upper).toBe(true);
      expect(clopperPearson(successes, trials, 0.99).upper).toBeGreaterThan(upper);
      expect(1 - clopperPearson(failures, trials, 0.9).lower).toBeCloseTo(upper, 10);
    }),
    { seed: 1, numRuns: 50 },
  );
});
