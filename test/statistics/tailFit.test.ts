import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createStream } from '../../src/random/stream.ts';
import { clopperPearson } from '../../src/statistics/clopperPearson.ts';
import { fitTail } from '../../src/statistics/tailFit.ts';
import { InputError } from '../../src/support/errors.ts';
import answers from '../fixtures/answers.json' with { type: 'json' };
import { coin, drawCount, drawEstimate, gaussian, heavy, sharp, softplus } from './exactLaws.ts';

const counts = (sizes: number[], exceedances: number[], replications: number) =>
  sizes.map((size, index) => ({ size, replications, exceedances: exceedances[index] }));

const range = (first: number, step: number, count: number) =>
  Array.from({ length: count }, (_, index) => first + index * step);

test.each(Object.entries({ wells: gaussian(2), sharp, coin: coin(0.3), softplus, heavy }))(
  'the law that these tests use for %s gives the reference tail',
  (name, law) => {
    for (const [size, exact] of Object.entries<number>(answers[name].tail)) {
      expect(law(Number(size), answers[name].epsilon) / exact).toBeCloseTo(1, 5);
    }
  },
);

describe('C and β', () => {
  const points = counts([20, 40, 80, 120, 160, 240], [1797, 578, 73, 10, 1, 0], 10_000);

  test('solve the binomial score equations as SciPy does, with an interval widened by the deviance', () => {
    const { C, beta } = fitTail(points);
    expect(C.value).toBeCloseTo(0.5278881662, 6);
    expect(beta.value).toBeCloseTo(0.0542993961, 7);
    expect(beta.upper - beta.value).toBeCloseTo(0.0037394972, 7);
  });

  test('feel a count of zero', () => {
    const three = counts([10, 20, 30], [400, 200, 100], 1000);
    expect(fitTail(three).beta.value).toBeCloseTo(Math.LN2 / 10, 6);
    expect(fitTail([...three, { size: 40, replications: 1000, exceedances: 0 }]).beta.value).toBeGreaterThan(0.08);
  });

  test('are the same in any order, with sizes in any unit, and beside a size that always exceeds', () => {
    const scaled = points.map((point) => ({ ...point, size: 1e5 * point.size })).reverse();
    const fit = fitTail([...scaled, { size: 1, replications: 50, exceedances: 50 }]);
    expect(fit.beta.value * 1e5).toBeCloseTo(0.0542993961, 7);
    expect(fit.rate.value * 1e5).toBeCloseTo(fitTail(points).rate.value, 9);
  });

  test('the bound touches the highest resolved upper limit', () => {
    const { bound, beta } = fitTail(points);
    const room = points
      .slice(0, 4)
      .map(
        ({ size, exceedances }) =>
          (bound * Math.exp(-beta.value * size)) / clopperPearson(exceedances, 1e4, 0.95).upper,
      );
    expect(Math.min(...room)).toBeCloseTo(1, 12);
  });
});

describe('the rate', () => {
  test('is exact, with γ, for a curve of its own form', () => {
    const points = range(50, 50, 8).map((size) => {
      const probability = 0.7 * size ** -0.5 * Math.exp(-0.03 * size);
      return { size, probability, lower: 0.9 * probability, upper: 1.1 * probability, logVariance: 0.0025 };
    });
    const { rate, gamma } = fitTail(points);
    expect(rate.value).toBeCloseTo(0.03, 10);
    expect(gamma).toBeCloseTo(-0.5, 8);
  });

  const cases = [
    {
      name: '1 dimension',
      law: gaussian(1),
      epsilon: 0.3,
      rate: 0.045,
      plain: range(12, 16, 12),
      deep: range(200, 100, 9),
    },
    {
      name: '2 dimensions',
      law: gaussian(2),
      epsilon: 0.3,
      rate: 0.045,
      plain: range(25, 20, 11),
      deep: range(200, 100, 9),
    },
    {
      name: '10 dimensions',
      law: gaussian(10),
      epsilon: 0.3,
      rate: 0.045,
      plain: range(130, 30, 11),
      deep: range(400, 120, 9),
    },
    {
      name: 'a sharp minimum',
      law: sharp,
      epsilon: 0.1,
      rate: 0.045,
      plain: range(10, 18, 11),
      deep: range(180, 100, 9),
    },
    {
      name: 'a lattice',
      law: coin(0.3),
      epsilon: 0.1,
      rate: answers.coin.rate,
      plain: range(30, 30, 12),
      deep: range(300, 200, 9),
    },
    {
      name: 'a lattice, out of step',
      law: coin(0.3),
      epsilon: 0.1,
      rate: answers.coin.rate,
      plain: range(27, 33, 11),
      deep: range(303, 201, 9),
    },
  ];
  const runs = 40;

  test.each(cases)('in $name its interval holds the truth, and deep estimates bring it within 3%', (given) => {
    const stream = createStream('rate', given.name);
    const plain = given.plain.map((size) => [size, given.law(size, given.epsilon)]);
    const deep = given.deep.map((size) => [size, given.law(size, given.epsilon)]);
    const shallow = () => plain.map(([size, exact]) => drawCount(size, exact, 1e5, stream));
    const far = () => [...shallow().slice(0, 5), ...deep.map(([size, exact]) => drawEstimate(size, exact, stream))];

    const fits = [shallow, far].map((draw) => Array.from({ length: runs }, () => fitTail(draw())));
    for (const group of fits) {
      const held = group.filter(({ rate }) => rate.lower <= given.rate && given.rate <= rate.upper);
      expect(held.length).toBeGreaterThanOrEqual(0.9 * runs);
      expect(group.filter(({ verdict }) => verdict !== 'exponential')).toEqual([]);
    }
    const near = fits[1].filter(({ rate }) => Math.abs(rate.value / given.rate - 1) < 0.03);
    expect(near.length).toBeGreaterThanOrEqual(0.8 * runs);
    expect(fits[1].every(({ rate }) => rate.upper - rate.lower < 0.3 * given.rate)).toBe(true);
  });
});

describe('the verdict', () => {
  const reference = (name: string, run: number) =>
    Object.entries<number>(answers[name].tail).map(([size, exact]) =>
      drawCount(Number(size), exact, 1e5, createStream(name, size, run)),
    );

  test.each([
    ...['wells', 'cosh', 'sharp', 'coin', 'softplus'].map((name) => [name, 'exponential']),
    ['heavy', 'subexponential'],
  ])('on the reference tail of %s is %s', (name, verdict) => {
    const verdicts = range(0, 1, 20).map((run) => fitTail(reference(name, run)).verdict);
    expect(verdicts.filter((found) => found === verdict).length).toBeGreaterThanOrEqual(19);
    expect(verdicts.filter((found) => found !== verdict && found !== 'inconclusive')).toEqual([]);
  });

  test('is never exponential where the noise is known to be heavy, and the rate may then be 0', () => {
    const fit = fitTail(reference('wells', 0), { heavyTailReason: 'a is Pareto' });
    expect(fit).toMatchObject({ verdict: 'inconclusive', rate: { lower: 0 } });
    expect(fit.reason).toContain('a is Pareto');
  });

  test('heeds stragglers far above the line', () => {
    const line = counts([20, 40, 80, 120, 160], [40_657, 16_530, 2_732, 452, 75], 1e5);
    expect(fitTail([...line, ...counts([400, 600], [0, 0], 1e5)]).verdict).toBe('exponential');
    expect(fitTail([...line, ...counts([400, 600], [3, 2], 1e5)]).verdict).toBe('inconclusive');
  });

  test.each([
    [[], /add sizes/],
    [counts([10, 20, 30], [400, 200, 100], 1000), /there are 3; add sizes/],
    [counts([10, 20, 30, 40], [9, 1, 0, 0], 1000), /there is 1; use smaller sizes, a smaller ε or more replications/],
    [counts([10, 20, 30, 40], [50, 50, 50, 49], 50), /use larger sizes or a larger ε/],
    [counts([10, 20, 30, 40], [400, 300, 220, 160], 1000), /falls less than 20-fold.*add larger sizes/],
  ])('on too little data says what to change (%#)', (points, advice) => {
    expect(fitTail(points)).toMatchObject({ verdict: 'inconclusive', reason: expect.stringMatching(advice) });
  });
});

test('any counts give finite numbers or null, and intervals in order', () => {
  const point = fc.record({
    size: fc.oneof(
      fc.integer({ min: 1, max: 300 }),
      fc.integer({ min: 1, max: 1e8 }),
      fc.integer({ min: 1e8 - 20, max: 1e8 }),
    ),
    replications: fc.constantFrom(1, 20, 1e5, 1e12),
    share: fc.oneof(
      fc.constantFrom(0, 1),
      fc.integer({ min: 0, max: 3000 }).map((depth) => Math.exp(-depth / 200)),
    ),
  });
  fc.assert(
    fc.property(fc.uniqueArray(point, { selector: ({ size }) => size, maxLength: 12, size: 'max' }), (drawn) => {
      const { C, beta, rate, bound, gamma } = fitTail(
        drawn.map(({ share, ...rest }) => ({ ...rest, exceedances: Math.round(share * rest.replications) })),
      );
      for (const { value, lower, upper } of [C, beta, rate].filter(Boolean)) {
        expect(Number.isFinite(upper - lower) && lower <= value && value <= upper).toBe(true);
      }
      expect([bound, gamma].every((value) => value === null || Number.isFinite(value))).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  ['counts.csv', {}, /must be an array/],
  [[{ N: 10, hits: 3 }], {}, /points\[0\]: expected \{ size, replications, exceedances \}/],
  [counts([10, 20], [3, 101], 100), {}, /points\[1\]: exceedances must be a count from 0 to the 100/],
  [counts([10], [0.3], 100), {}, /exceedances must be a count/],
  [counts([10], [3], NaN), {}, /replications must be a whole number/],
  [[{ size: '10', replications: 9, exceedances: 1 }], {}, /size must be a positive number; it is the text "10"/],
  [counts([10, 10], [3, 4], 100), {}, /size 10 appears twice/],
  [[{ size: 9, probability: 0.1, lower: 0.2, upper: 0.3, logVariance: 1 }], {}, /must enclose/],
  [[], { confidence: 95 }, /between 0 and 1/],
])('bad input is refused by name (%#)', (points, options, message) => {
  expect(() => fitTail(points, options)).toThrow(InputError);
  expect(() => fitTail(points, options)).toThrow(message);
});
