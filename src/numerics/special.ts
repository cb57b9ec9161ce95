import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Each of these packages takes up to 200 ms to load, so none is loaded before its first call. */
function stdlib<Arguments extends unknown[]>(name: string): (...values: Arguments) => number {
  let loaded: ((...values: Arguments) => number) | undefined;
  return (...values) =>
    (loaded ??= require(`@stdlib/math-base-special-${name}`) as (...values: Arguments) => number)(...values);
}

const erfc = stdlib<[x: number]>('erfc');
const erfcinv = stdlib<[p: number]>('erfcinv');
const gammainc = stdlib<[x: number, shape: number, regularised: true, upper: boolean]>('gammainc');
const gammaincinv = stdlib<[p: number, shape: number, upper: boolean]>('gammaincinv');
const betaincinv = stdlib<[p: number, a: number, b: number, upper: boolean]>('betaincinv');

export const logGamma = stdlib<[x: number]>('gammaln');

export function normalCdf(z: number): number {
  return erfc(-z / Math.SQRT2) / 2;
}

export function normalQuantile(p: number): number {
  return -Math.SQRT2 * erfcinv(2 * p);
}

/** Prob{χ² ≥ x}. */
export function chiSquareTail(x: number, df: number): number {
  return x <= 0 ? 1 : x === Infinity ? 0 : gammainc(x / 2, df / 2, true, true);
}

export function gammaQuantile(p: number, shape: number, upper = false): number {
  return gammaincinv(p, shape, upper);
}

export function betaQuantile(p: number, a: number, b: number, upper = false): number {
  return betaincinv(p, a, b, upper);
}

export function studentQuantile(p: number, df: number): number {
  if (p > 0.5) return -studentQuantile(1 - p, df);
  return -Math.sqrt((df * betaQuantile(2 * p, 0.5, df / 2, true)) / betaQuantile(2 * p, df / 2, 0.5));
}
