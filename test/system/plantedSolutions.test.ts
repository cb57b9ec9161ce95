import { expect, test } from 'vitest';
import { plantedFaults } from '../solver/planted.ts';

test('10,000 random problems are solved at their planted solutions', () => {
  expect(plantedFaults(10_000)).toEqual([]);
});
