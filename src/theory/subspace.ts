import type { Evaluation } from './evaluateAt.ts';
import type { Scales } from './scales.ts';
import { along, axes, combination, dot, norm, orthonormalise } from './vectors.ts';

/** A subspace, in the variables xⱼ / lengthⱼ. */
export interface Subspace {
  /** Orthonormal. */
  basis: number[][];
  /** The angle by which rounding may have turned it. */
  blur: number;
}

export function wholeSpace({ lengths, precision }: Scales): Subspace {
  return { basis: axes(lengths.length), blur: 30 * precision };
}

/** The basis in the user's variables. Entries that are mere rounding become 0, lest a long variable magnify them. */
export function directionsOf({ basis }: Subspace, { lengths, precision }: Scales): number[][] {
  return basis.map((vector) => vector.map((entry, j) => (Math.abs(entry) < precision / 10 ? 0 : entry * lengths[j])));
}

/** An orthonormal basis, in the variables xⱼ / lengthⱼ, for directions that are given in the user's. */
export function inLengths(directions: readonly number[][], { lengths }: Scales): number[][] {
  return orthonormalise(directions.map((direction) => direction.map((entry, j) => entry / lengths[j])));
}

/** The error with which a piece's slope along a unit vector of the subspace is known. */
export function slopeError({ x, gradients }: Evaluation, piece: number, { blur }: Subspace, scales: Scales): number {
  let [steepness, remoteness] = [0, 0];
  scales.lengths.forEach((length, j) => {
    steepness += Math.abs(gradients[piece][j] * length);
    remoteness += Math.abs(x[j] / length);
  });
  // Far from the origin, terms of a gradient that are that many lengths large may have cancelled.
  return blur * (steepness + scales.value) + 64 * Number.EPSILON * remoteness * scales.value;
}

/**
 * Splits a subspace into the part along which all the given slopes vanish, and the rest. It is a QR decomposition
 * that pivots on the clearest slope that is left.
 *
 * @param slopes Each has one entry for each basis vector, in multiples of its own error.
 */
export function splitBy(space: Subspace, slopes: readonly number[][]): { level: Subspace; sloping: Subspace } {
  let { basis, blur } = space;
  const sloping: number[][] = [];
  for (let rest = slopes.filter((slope) => norm(slope) > 1); rest.length > 0;) {
    const sizes = rest.map(norm);
    const size = sizes.reduce((largest, other) => Math.max(largest, other));
    const clearest = rest[sizes.indexOf(size)];
    const axis = clearest.reduce((best, entry, k) => (Math.abs(entry) > Math.abs(clearest[best]) ? k : best), 0);
    // The reflection in this mirror turns that slope into a multiple of one axis.
    const mirror = clearest.with(axis, clearest[axis] + Math.sign(clearest[axis]) * size);
    const factor = -2 / dot(mirror, mirror);
    const image = combination(basis, mirror);
    const reflected = basis.map((vector, k) => along(vector, factor * mirror[k], image));
    sloping.push(reflected[axis]);
    basis = reflected.toSpliced(axis, 1);
    blur += 0.1 / size;
    rest = rest
      .map((slope) => along(slope, factor * dot(slope, mirror), mirror).toSpliced(axis, 1))
      .filter((slope) => norm(slope) > Math.max(1, 1e-14 * size));
  }
  return { level: { basis, blur }, sloping: { basis: sloping, blur } };
}
