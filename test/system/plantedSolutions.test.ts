import { expect, test } from 'vitest';
import { plantedFaults } from '../solver/planted.ts';
import { constrainedFaults } from '../solver/plantedConstraints.ts';

test('10,000 random problems are solved at their planted solutions', () => {
  expect(plantedFaults(10_000)).toEqual([]);
});

test('of 10,000 with constraints none gets a wrong answer, and over 99.9% are solved', () => {
  const { wrong, unsolved } = constrainedFaults(10_000);
  expect(wrong).toEqual([]);
  expect(unsolved.length).toBeLessThan(10);
});

test.each(['infeasible', 'unbounded'])('1,000 that are %s are named so', (kind) => {
  expect(constrainedFaults(1000, kind)).toEqual({ wrong: [], unsolved: [] });
});
