// Math.exp and Math.log1p are calls out of compiled code, and branch on their argument in a way that data makes
// unpredictable. These are inlined and do not, which takes a sixth off the time of a logistic loss. They are good to two ulps.

import { pow } from './pow.ts';

const steps = 64;
const stepsPerUnit = steps / Math.LN2;
/** ln 2 / 64 in two parts, the first so short that its multiples are exact. */
const stepHigh = Math.floor((Math.LN2 / steps) * 2 ** 40) / 2 ** 40;
const stepLow = 2.5310172166650877e-13;

const fractionalPowers = Float64Array.from({ length: steps }, (_, j) => pow(2, j / steps));
const wholePowers = Float64Array.from({ length: 2047 }, (_, m) => 2 ** (m - 1023));

/** 2^(k/64) from tables, times a Taylor series for what is left. */
export function exp(x: number): number {
  if (!(Math.abs(x) < 700)) return Math.exp(x);
  const k = Math.floor(x * stepsPerUnit + 0.5) | 0;
  const r = x - k * stepHigh - k * stepLow;
  const square = r * r;
  const series = r + square * (1 / 2 + r * (1 / 6) + square * (1 / 24 + r * (1 / 120) + square * (1 / 720)));
  const fraction = fractionalPowers[k & (steps - 1)];
  return (fraction + fraction * series) * wholePowers[(k >> 6) + 1023];
}

const logarithms = Float64Array.from({ length: steps + 1 }, (_, j) => Math.log1p(j / steps));
const reciprocals = Float64Array.from({ length: steps + 1 }, (_, j) => 1 / (1 + j / steps));

/** log(1 + c) from a table, plus a Taylor series for log((1 + x)/(1 + c)). It is quick for 0 ≤ x ≤ 1. */
export function log1p(x: number): number {
  if (!(x >= 0 && x <= 1)) return Math.log1p(x);
  const j = (x * steps) | 0;
  const r = (x - j * (1 / steps)) * reciprocals[j];
  const square = r * r;
  const high = -1 / 6 + r * (1 / 7) + square * (-1 / 8 + r * (1 / 9));
  return logarithms[j] + (r + square * (-1 / 2 + r * (1 / 3) + square * (-1 / 4 + r * (1 / 5) + square * high)));
}
