import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exp, logisticTail, softplusTail } from '../../src/numerics/elementary.ts';

/** Each rounding, ours or in the formula of Math's functions, may cost one unit, as may each below the normal range. */
const agree = (ours, theirs, roundings) =>
  Object.is(ours, theirs) ||
  Math.abs(ours - theirs) <= roundings * Math.max(Number.EPSILON * Math.abs(theirs), Number.MIN_VALUE);
const evenly = (low, high) => fc.integer().map((bits) => low + (high - low) * (bits / 2 ** 32 + 0.5));
const anywhere = fc.oneof(evenly(-750, 750), evenly(-2, 2), fc.double());

test.each([
  ['exp', exp, Math.exp, 2],
  ['softplusTail', softplusTail, (t) => Math.log1p(Math.exp(-Math.abs(t))), 4],
  ['logisticTail', logisticTail, (t) => Math.exp(-Math.abs(t)) / (1 + Math.exp(-Math.abs(t))), 4],
])('%s agrees with Math', (_, ours, theirs, roundings) => {
  expect(
    fc.sample(anywhere, { seed: 1, numRuns: 100_000 }).filter((x) => !agree(ours(x), theirs(x), roundings)),
  ).toEqual([]);
  expect([0, 1, Infinity, NaN].map(ours)).toEqual(
    [0, 1, Infinity, NaN].map((x) => (x === 1 ? expect.closeTo(theirs(1), 14) : theirs(x))),
  );
});
