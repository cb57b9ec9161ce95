/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** 0, 1, … length − 1. */
export const indices = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** Without repeats, in ascending order. */
export const distinct = (numbers: readonly number[]): number[] =>
  [...new Set(numbers)].sort((left, right) => left - right);

/** A function that computes its result once for each argument. */
export function memoised<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const known = new Map<Key, Result>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Result;
  };
}

/** A function that computes its result on the first call. */
export function once<Result>(compute: () => Result): () => Result {
  const known = memoised<null, Result>(compute);
  return () => known(null);
}
