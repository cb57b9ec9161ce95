import { expect, test } from 'vitest';
import { plantedFaults } from './planted.ts';

test('1,000 random problems are solved at their planted solutions', () => {
  expect(plantedFaults(1000)).toEqual([]);
});
