// Plain loops: at the lengths that a replication meets, the typed arrays' own `set` and `fill` cost more than the work.

/** The product of `vector` with the row of a flat matrix that starts at `offset`. */
export function dot(vector: Float64Array, matrix: Float64Array, offset = 0): number {
  let sum = 0;
  for (let j = 0; j < vector.length; j++) sum += vector[j] * matrix[offset + j];
  return sum;
}

/** Adds to `vector` a multiple of the row of a flat matrix that starts at `offset`. */
export function addMultiple(vector: Float64Array, factor: number, matrix: Float64Array, offset = 0): void {
  for (let j = 0; j < vector.length; j++) vector[j] += factor * matrix[offset + j];
}

export function norm(vector: Float64Array): number {
  return Math.sqrt(dot(vector, vector));
}

export function largestEntry(vector: Float64Array): number {
  let largest = 0;
  for (let j = 0; j < vector.length; j++) if (Math.abs(vector[j]) > largest) largest = Math.abs(vector[j]);
  return largest;
}

export function copy(target: Float64Array, source: Float64Array): void {
  for (let j = 0; j < target.length; j++) target[j] = source[j];
}

export function clear(vector: Float64Array): void {
  for (let j = 0; j < vector.length; j++) vector[j] = 0;
}
