import type { Pieces } from '../solver/pieces.ts';
import { boundaryAlong } from './boundary.ts';
import { distanceToSet } from './distanceTo.ts';
import { restrict } from './restrict.ts';
import type { Scales } from './scales.ts';
import type { SolutionSet } from './solutionSet.ts';
import { along, axes, combination, coordinatesIn, genericVector, norm, pointAt, scaled } from './vectors.ts';

/** True if `deviationFrom` gives the deviation of this set itself, and not only a lower bound. */
export function hasExactDeviation({ corners, certain }: SolutionSet): boolean {
  return certain && corners !== null;
}

/** The largest score among boundary points: those in some first directions, and then those around the best of them. */
function searchBoundary(bounds: Pieces, hint: number[], score: (u: number[]) => number): number {
  const compass = axes(bounds.dimension).flatMap((axis) => [axis, scaled(axis, -1)]);
  let best = { direction: compass[0], score: 0 };
  const visit = (towards: number[]): void => {
    const direction = scaled(towards, 1 / norm(towards));
    const found = score(scaled(direction, Math.min(1e3, boundaryAlong(bounds, direction))));
    if (found > best.score) best = { direction, score: found };
  };
  if (norm(hint) > 0) visit(hint);
  compass.forEach(visit);
  compass.forEach((_, index) => visit(genericVector(bounds.dimension, index)));
  for (const turn of [0.4, 0.2, 0.1, 0.05]) compass.forEach((side) => visit(along(best.direction, turn, side)));
  return best.score;
}

/**
 * D(set, target), the greatest distance from a point of a set to the target. The distance to a convex set is convex,
 * so D is reached at a vertex, unless it grows along a ray or a line, and then it is infinite. For a set without a list
 * of corners the result is a lower bound.
 */
export function deviationFrom(
  target: SolutionSet,
  targetPieces: () => Pieces,
  { lengths, precision }: Scales,
): (set: SolutionSet, pieces: Pieces) => number {
  const distance = distanceToSet(target, targetPieces);
  const extentOf = (vector: readonly number[]): number => norm(vector.map((entry, j) => entry / lengths[j]));
  const targetVertices = target.corners?.vertices ?? [];
  const extent = Math.max(1, ...targetVertices.map(norm));
  const bounded = target.lines.length === 0 && target.corners?.rays.length === 0;

  const escapes = (from: readonly number[], direction: readonly number[]): boolean => {
    if (bounded) return true;
    const far = 1e3 * (extent + extentOf(along(from, -1, target.centre)));
    const step = scaled(direction, far / extentOf(direction));
    return distance(along(from, 1, step)) > distance(from) + Math.sqrt(precision) * norm(step);
  };

  return (set, pieces) => {
    const { centre, span, corners } = set;
    const rays = (corners?.rays ?? []).map((ray) => combination(span, ray));
    for (const line of set.lines) rays.push(line, scaled(line, -1));
    if (rays.some((ray) => escapes(centre, ray))) return Infinity;
    if (corners) return Math.max(...corners.vertices.map((u) => distance(pointAt(centre, span, u))));
    const shift = coordinatesIn(span, along(centre, -1, target.centre));
    return searchBoundary(restrict(pieces, set, set.bounds), shift, (u) => distance(pointAt(centre, span, u)));
  };
}
