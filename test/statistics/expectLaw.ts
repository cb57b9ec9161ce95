import { expect } from 'vitest';

/** Within four standard errors of the binomial law. */
export function expectLaw(rows, law) {
  for (const { N, probability, replications, failures } of rows) {
    expect(failures).toBe(0);
    expect(Math.abs(probability - law(N))).toBeLessThan(4 * Math.sqrt((law(N) * (1 - law(N))) / replications));
  }
}
