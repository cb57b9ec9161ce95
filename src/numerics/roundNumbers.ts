/** mantissa × 10^exponent, as the double that the decimal stands for. */
function decimal(mantissa: number, exponent: number): number {
  return Number(`${mantissa}e${exponent}`);
}

/** The largest of 1, 2, 5, 10, 20, … that is at most `value`, and at least 1. */
export function roundDown(value: number): number {
  const exponent = Math.floor(Math.log10(Math.max(1, value)));
  return decimal([5, 2].find((mantissa) => decimal(mantissa, exponent) <= value) ?? 1, exponent);
}

/** Ten round numbers to a decade, from `low` to `high`: 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1, … */
export function roundLadder(low: number, high: number): number[] {
  const ladder: number[] = [];
  for (let exponent = Math.floor(Math.log10(low)); decimal(1, exponent) <= high; exponent++) {
    ladder.push(...[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8].map((mantissa) => decimal(mantissa, exponent)));
  }
  return ladder.filter((value) => value >= low && value <= high);
}

/**
 * Endless round whole numbers from about `first` on, each step at most `fineness` times the number before it,
 * or `leastStep` if that is more.
 * With a fineness of ⅓: 15, 20, 25, 30, 40, 50, 60, 80, 100, …
 */
export function* roundSteps(first: number, fineness: number, leastStep = 1): Generator<number, never> {
  const stepAfter = (value: number): number => roundDown(Math.max(leastStep, value * fineness));
  let step = stepAfter(first);
  let value = Math.max(1, Math.round(first / step)) * step;
  for (;;) {
    yield value;
    step = stepAfter(value);
    value = Math.ceil(value / step + 0.5) * step;
  }
}

/**
 * Up to `count` whole numbers from `first` to `last`; all of them if they are no more. Each is shifted within its step
 * by a multiple of the golden ratio, so that they keep in step with no period.
 */
export function unevenSteps(first: number, last: number, count: number): number[] {
  if (last - first < count) return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const golden = (Math.sqrt(5) - 1) / 2;
  const place = (index: number): number => Math.min(1, (index + ((index * golden) % 1) / 2) / (count - 1));
  return [...new Set(Array.from({ length: count }, (_, index) => Math.round(first + place(index) * (last - first))))];
}

/** The least number of one significant digit that is at least `value`, as a bound is printed. */
export function roundUp(value: number): number {
  const exponent = Math.floor(Math.log10(value));
  return value > 0 ? decimal(Math.ceil(value / decimal(1, exponent)), exponent) : 0;
}
