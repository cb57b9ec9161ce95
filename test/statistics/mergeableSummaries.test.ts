import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addSums, Summation, valueOfSum } from '../../src/statistics/exactSum.ts';
import { mergeSketches, Sketcher, valueAtRank } from '../../src/statistics/quantileSketch.ts';

function fed(summary, values) {
  values.forEach((value) => summary.add(value));
  return summary.take();
}

const Long = Decimal.clone({ precision: 1500 });
const exactly = (value) => new Long(new Long(value.toString(2).replace(/^-?/, '$&0b')));

test('a sum is exact, and is written alike however its terms are divided and ordered', () => {
  const terms = fc.array(fc.double({ min: -1e280, max: 1e280, noNaN: true }), { maxLength: 12 });
  const property = fc.property(terms, terms, (left, right) => {
    const whole = fed(new Summation(), [...left, ...right]);
    expect(addSums(fed(new Summation(), right.toReversed()), fed(new Summation(), left))).toEqual(whole);
    const expected = Long.sum(0, ...[...left, ...right].map(exactly)).toNumber();
    expect(Math.abs(valueOfSum(whole) - expected)).toBeLessThanOrEqual(Number.EPSILON * Math.abs(expected));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  expect(valueOfSum(fed(new Summation(), [1e100, 1, -1e100]))).toBe(1);
});

test('a sketch holds every order statistic to 0.5%, however it was merged', () => {
  const values = fc.array(
    fc.oneof(fc.double({ min: 1e-30, max: 1e30, noNaN: true }), fc.constantFrom(0, 0.1, 999.6, 1e3)),
  );
  const property = fc.property(values, values, (left, right) => {
    const sketch = fed(new Sketcher(), [...left, ...right]);
    expect(mergeSketches(fed(new Sketcher(), right), fed(new Sketcher(), left))).toEqual(sketch);
    const sorted = [...left, ...right].sort((a, b) => a - b);
    sorted.forEach((value, index) => {
      expect(Math.abs(valueAtRank(sketch, index + 1) - value)).toBeLessThanOrEqual(0.005 * value);
    });
    expect(valueAtRank(sketch, sorted.length + 1)).toBe(Infinity);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a sketch stops growing', () => {
  const values = Array.from({ length: 100_000 }, (_, index) => 1 + (9 * index) / 100_000);
  expect(fed(new Sketcher(), values)).toHaveLength(901);
});
