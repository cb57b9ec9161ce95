import type { Arithmetic } from '../../formula/arithmetic.ts';
import type { Magnitude } from '../../output/rows.ts';

/** Real numbers to a fixed count of significant digits. */
export interface Precision<Value> extends Arithmetic<Value> {
  readonly digits: number;
  subtract(left: Value, right: Value): Value;
  divide(left: Value, right: Value): Value;
  max(left: Value, right: Value): Value;
  toNumber(value: Value): number;
  /** log₁₀|value|, which a double can hold however small the value is. */
  logSize(value: Value): number;
}

export const doubles: Precision<number> = {
  digits: 16,
  from: (value) => value,
  add: (left, right) => left + right,
  subtract: (left, right) => left - right,
  multiply: (left, right) => left * right,
  divide: (left, right) => left / right,
  max: Math.max,
  power: Math.pow,
  exp: Math.exp,
  log: Math.log,
  toNumber: (value) => value,
  logSize: (value) => Math.log10(Math.abs(value)),
};

/** The number that has this `logSize`, to ten digits. */
export function magnitudeOf(logSize: number): Magnitude {
  if (logSize > -300) return Number((10 ** logSize).toPrecision(10));
  const exponent = Math.floor(logSize);
  return `${Number((10 ** (logSize - exponent)).toPrecision(10))}e${exponent}`;
}
