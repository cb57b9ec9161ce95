import { describe, expect, it } from 'vitest';
import { defineProblem, runExperiment, solve } from '../../src/index.ts';
import { studentQuantile } from '../../src/numerics/special.ts';
import answers from '../fixtures/kinked/answers.json';

const run = (options) => runExperiment('optimality-gap', { workers: 1, ...options });
const inX = (piece, random, more) => defineProblem({ variables: ['x'], random, pieces: [piece], ...more });
const expectWithin = (value, expected, error) => expect(Math.abs(value - expected)).toBeLessThan(4 * error);

describe('optimality-gap', () => {
  it("has the newsvendor's exact bias, and the gap of the order 5", async () => {
    const { valueBias, solution } = answers.newsvendor;
    const { rows } = await run({ problem: 'newsvendor', candidate: 5, sizes: [20, 50, 200], replications: 10_000 });
    for (const row of rows.gap) {
      expectWithin(row.lower_bound, solution.value + valueBias[row.N], row.lower_bound_se);
      expectWithin(row.gap, 25 / 12 - valueBias[row.N], row.gap_se);
      expect(row.true_gap).toBeCloseTo(25 / 12, 6);
    }
  });

  it('has the law of a normal mean, beside a vast constant too', async () => {
    const problem = inX('(x - a)^2 + 1e7', { a: 'normal(0, 1)' });
    const [row] = (await run({ problem, candidate: 0, sizes: 10, replications: 10_000 })).rows.gap;
    // N·G is χ² with one degree of freedom, and N·f̂(0) with N.
    expectWithin(row.gap, 0.1, row.gap_se);
    expect(row.gap_se / (Math.SQRT2 / 1000)).toBeCloseTo(1, 1);
    expect(row.upper_bound_se / Math.sqrt(0.2e-4)).toBeCloseTo(1, 1);
    expect(row.gap_upper - row.gap).toBeCloseTo(studentQuantile(0.95, 9999) * row.gap_se, 12);
  });

  it('takes its candidate from a sample that is no batch', async () => {
    const problem = inX('(x - a)^2', { a: 'normal(0, 1)' });
    const { rows } = await run({ problem, sizes: 5, replications: 2 });
    for (const replication of [0, 1])
      expect((await solve(problem, { size: 5, replication })).x[0]).not.toBeCloseTo(rows.candidate[0], 6);
    expect(rows.gap[0].true_gap).toBeCloseTo(rows.candidate[0] ** 2, 12);
  });

  it('runs without the true problem', async () => {
    const problem = defineProblem({
      variables: { x: { size: 30 } },
      random: { a: 'uniform(zeros(30), 1)' },
      pieces: ['abs(dot(a, x) - 1) + dot(x, x)'],
    });
    const { rows, notes } = await run({ problem, sizes: 40, replications: 5 });
    expect(rows.gap[0]).toMatchObject({ failures: 0, true_gap: null });
    expect(rows.gap[0].gap_upper).toBeGreaterThan(0);
    expect(notes.join()).toContain('too costly');
  });

  it('gives no bound where a batch is unbounded', async () => {
    const problem = inX('abs(x) + a * x', { a: 'normal(0, 1)' });
    const [row] = (await run({ problem, candidate: 0, sizes: 1 })).rows.gap;
    expect(row).toMatchObject({ lower_bound: null, upper_bound: 0, gap: null, gap_upper: null });
    expect(row.failures).toBeGreaterThan(0);
  });

  it.each([
    [{ candidate: [200, 100, 260] }, /breaks "wheat \+ corn \+ beets <= 500" by 60\. .* 180,80,240\./],
    [{ candidate: [-1, 0, 0] }, /infeasible.*wheat/],
    [{ candidate: [1, 2] }, /one number for each variable/],
    [{ replications: 1 }, /2 or more/],
  ])('refuses %j', (options, message) => expect(run({ problem: 'farmer', ...options })).rejects.toThrow(message));
});

describe('a problem too costly to solve', () => {
  const costly = (term, z) =>
    defineProblem({
      variables: { x: { size: 40 } },
      random: { a: 'normal(zeros(2), 1)', z },
      pieces: [`log(1 + exp(a[1] * x[2] + a[2])) + dot(x, x) + ${term}`],
    });
  const settings = { sizes: 200, replications: 5 };

  it('is refused if it has no expectation, or bends', async () => {
    await expect(run({ problem: costly('z * x[1]', 'pareto(1, 0.9)'), ...settings })).rejects.toThrow(
      'no finite expectation',
    );
    await expect(
      run({ problem: costly('10 * (x[1]^2 - 1)^2 + z * x[1]', 'normal(5, 1)'), ...settings }),
    ).rejects.toThrow('convex');
  });

  it('is not certified where a rare outcome decides', async () => {
    const { findings } = await run({ problem: costly('1e6 * z * x[1]', 'bernoulli(1e-5)'), ...settings });
    expect(findings[0].verdict).toBe('not trusted');
  });
});
