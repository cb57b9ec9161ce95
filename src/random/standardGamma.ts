import type { Stream } from './stream.ts';
import { standardExponential, standardNormal } from './ziggurat.ts';

/** One draw from Gamma(shape, 1), by Marsaglia and Tsang's method (2000). */
export function standardGamma(stream: Stream, shape: number): number {
  if (shape < 1) return Math.exp(logStandardGamma(stream, shape));
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const z = standardNormal(stream);
    const t = c * z;
    if (t <= -1) continue;
    // (1 + t)³ − 1, in a form that keeps its digits when a large shape makes t small.
    const excess = t * (3 + t * (3 + t));
    const u = stream.uniform();
    const square = z * z;
    if (u < 1 - 0.0331 * square * square || Math.log(u) < square / 2 + d * (3 * Math.log1p(t) - excess)) {
      return d * (1 + t) * (1 + t) * (1 + t);
    }
  }
}

/** The logarithm of such a draw. With a small shape the draw itself often underflows. */
export function logStandardGamma(stream: Stream, shape: number): number {
  return Math.log(standardGamma(stream, shape + 1)) - standardExponential(stream) / shape;
}
