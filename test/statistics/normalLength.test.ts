import { expect, test } from 'vitest';
import { chiSquareTail, logGamma } from '../../src/numerics/special.ts';
import { meanNormalLength, normalLengthTail } from '../../src/statistics/normalLength.ts';

test.each([1, 2, 3, 10, 100, 500])('equal variances in %i dimensions give the χ law', (dimension) => {
  const variances = Array(dimension).fill(4e-12);
  const mean = 2e-6 * Math.SQRT2 * Math.exp(logGamma((dimension + 1) / 2) - logGamma(dimension / 2));
  expect(meanNormalLength(variances) / mean).toBeCloseTo(1, 9);
  for (const square of [1e-8, 0.1, dimension / 2, dimension, 2 * dimension + 10, 2 * dimension + 150]) {
    expect(normalLengthTail(variances, 2e-6 * Math.sqrt(square)) / chiSquareTail(square, dimension)).toBeCloseTo(1, 7);
  }
});

test('two pairs of variances give the law of a sum of two exponentials, down to 1e-40', () => {
  for (const small of [0.9, 0.1, 1e-9]) {
    for (const square of [0.01, 1, 10, 180]) {
      const exact = (Math.exp(-square / 2) - small * Math.exp(-square / (2 * small))) / (1 - small);
      expect(normalLengthTail([1, 1, small, small], Math.sqrt(square)) / exact).toBeCloseTo(1, 7);
    }
    const mean = (Math.sqrt(Math.PI / 2) * (1 - small ** 1.5)) / (1 - small);
    expect(meanNormalLength([1, 1, small, small])).toBeCloseTo(mean, 9);
  }
});
