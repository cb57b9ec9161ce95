import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exp, log1p } from '../../src/numerics/elementary.ts';

const agree = (ours, theirs) =>
  Object.is(ours, theirs) || Math.abs(ours - theirs) <= 2 * Number.EPSILON * Math.abs(theirs);
const evenly = (low, high) => fc.integer().map((bits) => low + (high - low) * (bits / 2 ** 32 + 0.5));

test.each([
  ['exp', exp, Math.exp, fc.oneof(evenly(-750, 750), evenly(-2, 2), fc.double())],
  ['log1p', log1p, Math.log1p, fc.oneof(evenly(0, 1), evenly(0, 0.04), fc.double())],
])('%s agrees with Math', (_, ours, theirs, argument) => {
  expect(fc.sample(argument, { seed: 1, numRuns: 100_000 }).filter((x) => !agree(ours(x), theirs(x)))).toEqual([]);
  expect([0, 1, Infinity, NaN].map(ours)).toEqual(
    [0, 1, Infinity, NaN].map((x) => (x === 1 ? expect.closeTo(theirs(1), 14) : theirs(x))),
  );
});
