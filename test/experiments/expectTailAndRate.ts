import { expect } from 'vitest';
import { runExperiment } from '../../src/index.ts';
import { expectLaw } from '../statistics/expectLaw.ts';

/** `tail` holds the exact probability at each size. */
export async function expectTailAndRate(settings, { tail, rate }) {
  const { rows } = await runExperiment('tail-rate', {
    ...settings,
    sizes: Object.keys(tail).map(Number),
    replications: 1e4,
  });
  expectLaw(rows.tail, (size) => tail[size]);
  expect(rows.fit[0].rate_exact / rate).toBeCloseTo(1, 5);
}
