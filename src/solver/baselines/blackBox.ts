import type { Pieces } from '../pieces.ts';

/** All that a general nonsmooth method may know of f at a point. */
export interface Reading {
  x: Float64Array;
  /** Infinite outside the domain. */
  value: number;
  subgradient: Float64Array;
}

/** Hides the pieces behind their maximum, and the gradient of one that attains it. */
export function blackBox(pieces: Pieces): (x: Float64Array) => Reading {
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
