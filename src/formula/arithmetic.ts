/** The operations that a formula needs of a number type. */
export interface Arithmetic<Value> {
  from(value: number): Value;
  add(left: Value, right: Value): Value;
  multiply(left: Value, right: Value): Value;
  power(base: Value, exponent: number): Value;
  exp(value: Value): Value;
  log(value: Value): Value;
}
