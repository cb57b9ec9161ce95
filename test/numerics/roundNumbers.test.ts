import fc from 'fast-check';
import { expect, test } from 'vitest';
import { roundDown, roundLadder, roundSteps, unevenSteps } from '../../src/numerics/roundNumbers.ts';

test('round numbers are the decimals that a user would type', () => {
  expect([0.2, 1, 4.9, 50, 999, 1000].map(roundDown)).toEqual([1, 1, 2, 50, 500, 1000]);
  expect(roundLadder(2.2e-7, 1.2e-6)).toEqual([2.5e-7, 3e-7, 4e-7, 5e-7, 6e-7, 8e-7, 1e-6, 1.2e-6]);
  const steps = roundSteps(15, 1 / 3);
  expect(Array.from({ length: 9 }, () => steps.next().value)).toEqual([15, 20, 25, 30, 40, 50, 60, 80, 100]);
});

test('uneven steps rise from the first number to the last, and take every one where there is room', () => {
  const whole = (min: number, max: number) => fc.integer({ min, max });
  fc.assert(
    fc.property(whole(1, 1e6), whole(0, 300), whole(2, 120), (first, width, count) => {
      const steps = unevenSteps(first, first + width, count);
      expect([steps[0], steps.at(-1)]).toEqual([first, first + width]);
      expect(steps.every((step, index) => index === 0 || step > steps[index - 1])).toBe(true);
      expect(steps.length).toBeLessThanOrEqual(count);
      if (width < count) expect(steps).toHaveLength(width + 1);
    }),
    { seed: 1 },
  );
});
