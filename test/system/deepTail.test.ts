import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runExperiment } from '../../experiments/plan.ts';

const answers = JSON.parse(readFileSync(new URL('../fixtures/answers.json', import.meta.url), 'utf8'));

test.each(['wells', 'cosh', 'sharp', 'coin', 'softplus'])(
  '%s is met within a factor of 2 down to 1e-20',
  async (problem) => {
    const { epsilon, deepTail } = answers[problem];
    const { rows } = await runExperiment('deep-tail', { problem, epsilon, sizes: Object.keys(deepTail).map(Number) });
    expect(rows.tail).toHaveLength(3);
    for (const { N, probability } of rows.tail) expect(Math.abs(Math.log2(probability / deepTail[N]))).toBeLessThan(1);
  },
);
