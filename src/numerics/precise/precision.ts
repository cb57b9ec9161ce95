/** The operations that a formula needs of a number type. */
export interface Arithmetic<Value> {
  from(value: number): Value;
  add(left: Value, right: Value): Value;
  multiply(left: Value, right: Value): Value;
  power(base: Value, exponent: number): Value;
  max(left: Value, right: Value): Value;
  exp(value: Value): Value;
  log(value: Value): Value;
}

/** Real numbers to a fixed count of significant digits. */
export interface Precision<Value> extends Arithmetic<Value> {
  readonly digits: number;
  subtract(left: Value, right: Value): Value;
  divide(left: Value, right: Value): Value;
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
