import { randomLogNormal } from 'd3-random';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createStream } from '../../src/random/stream.ts';
import { poolRepeats } from '../../src/statistics/poolRepeats.ts';

test.each([
  [8, 0.5],
  [20, 0.5],
  [20, 1],
])('the interval from %d lognormal repeats with σ = %d holds their mean', (count, sigma) => {
  const stream = createStream('repeats', count, sigma);
  const draw = randomLogNormal.source(() => stream.uniform())(Math.log(1e-200) - sigma ** 2 / 2, sigma);
  const estimates = Array.from({ length: 2000 }, () => poolRepeats(Array.from({ length: count }, draw), 0.95)).flatMap(
    (pooled) => ('estimate' in pooled ? [pooled.estimate] : []),
  );
  const coverage = estimates.filter(({ lower, upper }) => lower <= 1e-200 && 1e-200 <= upper).length / estimates.length;
  expect(estimates.length).toBeGreaterThan(1940);
  expect(Math.abs(coverage - 0.95)).toBeLessThan(4 * Math.sqrt((0.95 * 0.05) / 2000));
});

test('a repeat that died out counts as zero', () => {
  expect(poolRepeats([0, 0.1, 0.2, 0.1], 0.95)).toMatchObject({ estimate: { probability: expect.closeTo(0.1, 12) } });
});

test('there is no number when most repeats die out or one outweighs the rest', () => {
  expect(poolRepeats([0, 0, 0, 0, 0, 0.1, 0.1, 0.1], 0.95)).toEqual({ refusal: expect.stringMatching(/5 of the 8/) });
  expect(poolRepeats([...Array(7).fill(1e-12), 1e-10], 0.95)).toEqual({ refusal: expect.stringMatching(/disagree/) });
});

test('an interval encloses its estimate within (0, 1]', () => {
  const repeats = fc.array(fc.oneof(fc.double({ min: 1e-250, max: 1.2, noNaN: true }), fc.constant(1)), {
    minLength: 8,
  });
  fc.assert(
    fc.property(repeats, (values) => {
      const pooled = poolRepeats(values, 0.95);
      if ('refusal' in pooled) return true;
      const { lower, probability, upper, logVariance } = pooled.estimate;
      return 0 < lower && lower <= probability && probability <= upper && upper <= 1 && logVariance > 0;
    }),
    { seed: 4 },
  );
});
