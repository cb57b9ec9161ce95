import type { Pieces } from '../solver/pieces.ts';
import { evaluateTowards, type Evaluation } from './evaluateAt.ts';
import type { Scales } from './scales.ts';
import { directionsOf, slopeError, type Subspace } from './subspace.ts';
import { along, dot, norm, scaled } from './vectors.ts';

/** How one piece behaves on the flat through a point. */
export interface Behaviour {
  shape: 'constant' | 'affine' | 'curved';
  /** Its slopes along the flat at the point and at each probe, in multiples of their errors. */
  slopes: number[][];
}

/** In lengths: far enough for a quartic to show, near enough for rounding not to. */
const reach = 8;

/** A piece's slopes along the basis of a subspace, in multiples of their error. */
export function slopesAt(there: Evaluation, piece: number, space: Subspace, scales: Scales): number[] {
  const error = slopeError(there, piece, space, scales);
  const gradient = there.gradients[piece].map((entry, j) => (entry * scales.lengths[j]) / error);
  return space.basis.map((vector) => dot(gradient, vector));
}

/**
 * Probes every piece on both sides of a point, along each basis vector. The Hessian at the point cannot tell x⁴ from a
 * constant; but an analytic convex function that is affine on a stretch of one line is so on all lines parallel to it.
 */
export function survey(pieces: Pieces, here: Evaluation, space: Subspace, scales: Scales): Behaviour[] {
  const points = [here];
  for (const direction of directionsOf(space, scales)) {
    for (const step of [reach, -reach]) points.push(evaluateTowards(pieces, here.x, scaled(direction, step)));
  }
  return here.values.map((_, piece): Behaviour => {
    const slopes = points.map((point) => slopesAt(point, piece, space, scales));
    if (slopes.every((slope) => norm(slope) <= 1)) return { shape: 'constant', slopes };
    const error = slopeError(here, piece, space, scales);
    const steady = points.every((point, index) => {
      const ratio = error / slopeError(point, piece, space, scales);
      return norm(along(slopes[index], -ratio, slopes[0])) <= 1 + ratio;
    });
    return { shape: steady ? 'affine' : 'curved', slopes };
  });
}
