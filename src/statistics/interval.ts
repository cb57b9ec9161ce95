/** An estimate with its confidence interval. */
export interface Interval {
  value: number;
  lower: number;
  upper: number;
}

export function around(value: number, halfWidth: number): Interval {
  return { value, lower: value - halfWidth, upper: value + halfWidth };
}

/** The interval of an increasing function of the estimate. */
export function mapInterval({ value, lower, upper }: Interval, increasing: (value: number) => number): Interval {
  return { value: increasing(value), lower: increasing(lower), upper: increasing(upper) };
}
