/** The whole numbers from the first up to, and not including, the second. Lists of them are ascending and disjoint. */
export type Range = [from: number, to: number];

export function totalLength(ranges: readonly Range[]): number {
  return ranges.reduce((total, [from, to]) => total + to - from, 0);
}

/** Joins ranges that touch, so that the list stays short. */
export function addRange(ranges: readonly Range[], added: Range): Range[] {
  const joined: Range[] = [];
  for (const [from, to] of [...ranges, added].sort((left, right) => left[0] - right[0])) {
    const last = joined.at(-1);
    if (last?.[1] === from) last[1] = to;
    else joined.push([from, to]);
  }
  return joined;
}

/** The numbers below `end` that are in none of the ranges. */
export function gaps(ranges: readonly Range[], end: number): Range[] {
  const starts = [0, ...ranges.map(([, to]) => to)];
  return starts.map((from, index): Range => [from, ranges[index]?.[0] ?? end]).filter(([from, to]) => from < to);
}
