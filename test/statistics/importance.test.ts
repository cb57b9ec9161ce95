import { expect, it } from 'vitest';
import { logSphereMean } from '../../src/numerics/special.ts';
import { paretoShape, weightedMean } from '../../src/statistics/importance.ts';

/** The quantiles of a generalised Pareto law, descending. */
const quantiles = (shape, count) =>
  Array.from({ length: count }, (_, k) => (((k + 0.5) / count) ** -shape - 1) / shape);
const sum = (values) => values.reduce((total, value) => total + value);
const weightsOf = (values, count) => ({
  count,
  total: sum(values),
  totalOfSquares: sum(values.map((value) => value ** 2)),
  largest: values.slice(0, 100),
});

it.each([-0.5, 0.3, 1])('finds the Pareto shape %d', (shape) => {
  expect(Math.abs(paretoShape(quantiles(shape, 1000).slice(0, 100)) - shape)).toBeLessThan(0.1);
});

it('gives the mean of equal weights with about the binomial interval', () => {
  const { estimate } = weightedMean(weightsOf(Array(400).fill(2), 10_000), 1e-50, 0.95);
  expect(estimate.probability / 8e-52).toBeCloseTo(1, 12);
  expect(estimate.logVariance).toBeCloseTo(0.96 / 400, 12);
});

it('gives no number from few weights, or from a heavy tail of them', () => {
  expect(weightedMean(weightsOf(Array(20).fill(1), 10_000), 1, 0.95).refusal).toMatch(/under 40 samples/);
  expect(weightedMean(weightsOf(quantiles(0.8, 20_000), 1e6), 1, 0.95).refusal).toMatch(/heavy tail/);
});

it.each([0.01, 3, 900])('the mean of exp(%d·u) over a sphere is cosh in one dimension, and sinh(t)/t in three', (t) => {
  expect(logSphereMean(1, t)).toBeCloseTo(t + Math.log((1 + Math.exp(-2 * t)) / 2), 9);
  expect(logSphereMean(3, t)).toBeCloseTo(t + Math.log(-Math.expm1(-2 * t) / (2 * t)), 9);
});
