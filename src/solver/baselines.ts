// Two general nonsmooth methods to set beside the VU methods: BFGS with a weak Wolfe line search (Lewis and Overton
// 2013), and the subgradient method with Polyak's step, x ← x − (f − f*)·g/‖g‖² (Polyak 1969).

import { addMultiple, dot } from '../numerics/vectors.ts';
import { type OnLine, weakWolfe } from '../numerics/weakWolfe.ts';
import type { Pieces } from './pieces.ts';

/** All that a general nonsmooth method may know of f at a point. */
export interface OracleAnswer {
  x: Float64Array;
  /** Infinite outside the domain. */
  value: number;
  subgradient: Float64Array;
}

/** Hides the pieces behind their maximum, and the gradient of one that attains it. */
function blackBox(pieces: Omit<Pieces, 'hessian'>): (x: Float64Array) => OracleAnswer {
  const { dimension, count } = pieces;
  const values = new Float64Array(count);
  const gradients = new Float64Array(count * dimension);
  return (x) => {
    pieces.evaluate(x, values, gradients);
    const value = Math.max(...values);
    const top = Math.max(0, values.indexOf(value));
    const subgradient = gradients.slice(top * dimension, (top + 1) * dimension);
    return { x, value: Number.isFinite(value) && subgradient.every(Number.isFinite) ? value : Infinity, subgradient };
  };
}

/** The start and the iterates of the subgradient method with Polyak's step, which is told the optimal value. */
export function* polyakSubgradient(
  pieces: Pieces,
  start: ArrayLike<number>,
  optimalValue: number,
): Generator<OracleAnswer> {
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

/** More halvings than a double has bits. */
const mostTrials = 100;

/**
 * The start and the iterates of BFGS with a weak Wolfe line search, which Lewis and Overton found to work well on
 * nonsmooth functions. It ends when the line search fails, as it must once f no longer changes in doubles.
 * The first matrix is the identity: scaled by sᵀy/yᵀy across a kink, it took up to twice the iterations.
 */
export function* bfgs(pieces: Omit<Pieces, 'hessian'>, start: ArrayLike<number>): Generator<OracleAnswer> {
  const read = blackBox(pieces);
  const n = pieces.dimension;
  const inverse = Array.from({ length: n }, (_, i) => Float64Array.from({ length: n }, (_, j) => Number(i === j)));
  let here = read(Float64Array.from(start));
  for (;;) {
    yield here;
    const { x, subgradient } = here;
    const direction = Float64Array.from(inverse, (row) => -dot(row, subgradient));
    const onLine = (answer: OracleAnswer): OracleAnswer & OnLine => ({
      ...answer,
      slope: dot(answer.subgradient, direction),
    });
    const at = (step: number): OracleAnswer & OnLine => onLine(read(x.map((entry, j) => entry + step * direction[j])));
    const next = weakWolfe(at, onLine(here), { mostTrials });
    if (next === null) return;
    const s = next.x.map((entry, j) => entry - x[j]);
    const y = next.subgradient.map((entry, j) => entry - subgradient[j]);
    update(inverse, s, y);
    here = next;
  }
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
