import { dot } from '../../numerics/vectors.ts';
import type { Pieces } from '../pieces.ts';
import { blackBox, type Reading } from './blackBox.ts';

/** The start and the iterates of the subgradient method with Polyak's step, which is told the optimal value. */
export function* polyakSubgradient(pieces: Pieces, start: ArrayLike<number>, optimalValue: number): Generator<Reading> {
  const read = blackBox(pieces);
  let here = read(Float64Array.from(start));
  while (here.value < Infinity) {
    yield here;
    const { x, value, subgradient } = here;
    const step = (value - optimalValue) / dot(subgradient, subgradient);
    if (!(step > 0)) return;
    here = read(x.map((entry, j) => entry - step * subgradient[j]));
  }
}
