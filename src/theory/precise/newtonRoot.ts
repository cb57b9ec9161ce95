import type { Vectors } from './vectors.ts';

/**
 * Repeats x ← x − correction(x) until only rounding is left, for an x of about 10^logScale in size.
 * Null if that does not happen in `iterations` steps.
 */
export function newtonRoot<Value>(
  vectors: Vectors<Value>,
  start: Value[],
  correction: (x: Value[]) => Value[],
  { logScale, iterations }: { logScale: number; iterations: number },
): Value[] | null {
  const { digits } = vectors.real;
  let x = start;
  for (let k = 0, previous = Infinity; k < iterations; k++) {
    const step = correction(x);
    const size = vectors.logNorm(step) - Math.max(logScale, vectors.logNorm(x));
    if (!(size < Infinity)) return null;
    x = vectors.subtract(x, step);
    if (size < 1 - digits || (size >= previous && size < -digits / 2)) return x;
    previous = size;
  }
  return null;
}
