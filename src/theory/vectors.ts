// Small vectors as plain arrays, for the geometry of solution sets. A basis is a list of vectors.

export function dot(left: ArrayLike<number>, right: ArrayLike<number>): number {
  let total = 0;
  for (let j = 0; j < left.length; j++) total += left[j] * right[j];
  return total;
}

export function norm(vector: ArrayLike<number>): number {
  return Math.sqrt(dot(vector, vector));
}

export function scaled(vector: readonly number[], factor: number): number[] {
  return vector.map((value) => factor * value);
}

/** origin + step·direction. */
export function along(origin: readonly number[], step: number, direction: ArrayLike<number>): number[] {
  return origin.map((value, j) => value + step * direction[j]);
}

/** origin + Σ coordinates[k]·basis[k]. */
export function pointAt(
  origin: readonly number[],
  basis: readonly number[][],
  coordinates: ArrayLike<number>,
): number[] {
  return origin.map((value, j) => {
    let offset = 0;
    for (let k = 0; k < basis.length; k++) offset += coordinates[k] * basis[k][j];
    return value + offset;
  });
}

/** Σ coordinates[k]·basis[k], for a basis that is not empty. */
export function combination(basis: readonly number[][], coordinates: ArrayLike<number>): number[] {
  return pointAt(scaled(basis[0], 0), basis, coordinates);
}

export function axes(dimension: number): number[][] {
  const zero = new Array<number>(dimension).fill(0);
  return zero.map((_, k) => zero.with(k, 1));
}

/** What is left of a vector once its parts along an orthonormal basis are removed. A second pass mends the rounding. */
export function perpendicularPart(vector: readonly number[], basis: readonly number[][]): number[] {
  return [...basis, ...basis].reduce((rest, unit) => along(rest, -dot(rest, unit), unit), [...vector]);
}

/** An orthonormal basis for the span of independent vectors, by Gram and Schmidt's method. */
export function orthonormalise(vectors: readonly number[][]): number[][] {
  const basis: number[][] = [];
  for (const vector of vectors) {
    const rest = perpendicularPart(vector, basis);
    basis.push(scaled(rest, 1 / norm(rest)));
  }
  return basis;
}

/** The coordinates u for which Σ uₖ·basis[k] comes nearest to a vector. */
export function coordinatesIn(basis: readonly number[][], vector: readonly number[]): number[] {
  const frame = orthonormalise(basis);
  const u = basis.map(() => 0);
  for (let k = basis.length - 1; k >= 0; k--) {
    u[k] = dot(frame[k], along(vector, -1, combination(basis, u))) / dot(frame[k], basis[k]);
  }
  return u;
}

/** A fixed sequence of vectors with entries in ±[½, 1] that favour no direction that a problem is likely to have. */
export function genericVector(dimension: number, index: number): number[] {
  return Array.from({ length: dimension }, (_, j) => {
    const fraction = ((index + 1) * Math.sqrt(j + 2.3) + (j + 1) ** 2 * Math.SQRT1_2) % 1;
    return fraction < 0.5 ? fraction - 1 : fraction;
  });
}
