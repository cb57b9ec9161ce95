import { expect, it } from 'vitest';
import { constrainedFaults } from './plantedConstraints.ts';

it.each([
  ['optimal', 600],
  ['infeasible', 200],
  ['unbounded', 100],
])('planted problems that are %s are found so', (kind, count) =>
  expect(constrainedFaults(count, kind)).toEqual({ wrong: [], unsolved: [] }),
);
