import { addMultiple, dot } from '../../numerics/vectors.ts';
import type { Pieces } from '../pieces.ts';
import { blackBox, type Reading } from './blackBox.ts';

const sufficientDecrease = 1e-4;
const curvatureCondition = 0.5;
const mostTrials = 100;

/**
 * The start and the iterates of BFGS with a weak Wolfe line search, which Lewis and Overton found to work well on
 * nonsmooth functions. It ends when the line search fails, as it must once f no longer changes in doubles.
 * The first matrix is the identity: scaled by sᵀy/yᵀy across a kink, it took up to twice the iterations.
 */
export function* bfgs(pieces: Pieces, start: ArrayLike<number>): Generator<Reading> {
  const read = blackBox(pieces);
  const n = pieces.dimension;
  const inverse = Array.from({ length: n }, (_, i) => Float64Array.from({ length: n }, (_, j) => Number(i === j)));
  let here = read(Float64Array.from(start));
  for (;;) {
    yield here;
    const { x, subgradient } = here;
    const direction = Float64Array.from(inverse, (row) => -dot(row, subgradient));
    const next = weakWolfe(read, here, direction);
    if (next === null) return;
    const s = next.x.map((entry, j) => entry - x[j]);
    const y = next.subgradient.map((entry, j) => entry - subgradient[j]);
    update(inverse, s, y);
    here = next;
  }
}

/** Doubles the step until it is bracketed, then bisects. The strong condition could not be met at a kink. */
function weakWolfe(read: (x: Float64Array) => Reading, here: Reading, direction: Float64Array): Reading | null {
  const slope = dot(here.subgradient, direction);
  if (!(slope < 0)) return null;
  let [low, step, high] = [0, 1, Infinity];
  for (let trial = 0; trial < mostTrials; trial++) {
    const there = read(here.x.map((entry, j) => entry + step * direction[j]));
    if (!(there.value < here.value + sufficientDecrease * step * slope)) high = step;
    else if (dot(there.subgradient, direction) < curvatureCondition * slope) low = step;
    else return there;
    step = high < Infinity ? (low + high) / 2 : 2 * step;
  }
  return null;
}

/** W ← (I − ρ·syᵀ)·W·(I − ρ·ysᵀ) + ρ·ssᵀ, with ρ = 1/sᵀy. */
function update(inverse: Float64Array[], s: Float64Array, y: Float64Array): void {
  const rho = 1 / dot(s, y);
  const image = Float64Array.from(inverse, (row) => dot(row, y));
  const weight = rho * (1 + rho * dot(y, image));
  inverse.forEach((row, i) => {
    addMultiple(row, weight * s[i] - rho * image[i], s);
    addMultiple(row, -rho * s[i], image);
  });
}
