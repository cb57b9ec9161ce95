const shrink = (Math.sqrt(5) - 1) / 2;

/** A local minimiser between `low` and `high`, to within `width`, by golden-section search (Kiefer 1953). */
export function goldenSection(f: (t: number) => number, low: number, high: number, width: number): number {
  let [left, right] = [high - shrink * (high - low), low + shrink * (high - low)];
  let [atLeft, atRight] = [f(left), f(right)];
  while (high - low > width) {
    if (atLeft > atRight) {
      [low, left, atLeft] = [left, right, atRight];
      atRight = f((right = low + shrink * (high - low)));
    } else {
      [high, right, atRight] = [right, left, atLeft];
      atLeft = f((left = high - shrink * (high - low)));
    }
  }
  return (low + high) / 2;
}
