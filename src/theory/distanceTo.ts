import type { Model } from '../problem/model.ts';
import type { Pieces } from '../solver/pieces.ts';
import { projector } from './projector.ts';
import { affinePieces, restrict } from './restrict.ts';
import type { SolutionSet } from './solutionSet.ts';
import type { Truth } from './truth.ts';
import { dot, perpendicularPart } from './vectors.ts';

type Distance = (x: ArrayLike<number>) => number;

/** The bounds of a set as functions of its coordinates u. Only a curved set needs the pieces for that. */
export function boundsOf(set: SolutionSet, pieces: () => Pieces): Pieces {
  if (set.faces === null) return restrict(pieces(), set, set.bounds);
  return affinePieces(
    set.faces,
    set.faces.map(() => -1),
  );
}

/** Gives the coordinates of the point of a set with a span that is nearest to centre + offset. */
function nearestCoordinates(
  set: SolutionSet,
  span: number[][],
  pieces: () => Pieces,
): (offset: Float64Array) => ArrayLike<number> {
  if (span.length > 1 || set.faces === null) return projector(span, boundsOf(set, pieces));
  const end = (side: number): number => side / Math.max(0, ...(set.faces ?? []).map(([slope]) => side * slope));
  const [low, high, lengthSquared] = [end(-1), end(1), dot(span[0], span[0])];
  const u = new Float64Array(1);
  return (offset) => {
    u[0] = Math.min(high, Math.max(low, dot(offset, span[0]) / lengthSquared));
    return u;
  };
}

/** The Euclidean distance to a solution set of these pieces. The function allocates nothing. */
export function distanceToSet(set: SolutionSet, pieces: () => Pieces): Distance {
  const { lines } = set;
  const centre = Float64Array.from(set.centre);
  const offset = new Float64Array(centre.length);
  const span = set.span.map((direction) => perpendicularPart(direction, lines));
  const nearest = span.length > 0 ? nearestCoordinates(set, span, pieces) : null;
  const subtract = (factor: number, direction: readonly number[]): void => {
    for (let j = 0; j < offset.length; j++) offset[j] -= factor * direction[j];
  };
  return (x) => {
    for (let j = 0; j < offset.length; j++) offset[j] = x[j] - centre[j];
    for (let k = 0; k < lines.length; k++) subtract(dot(lines[k], offset), lines[k]);
    if (nearest) {
      const u = nearest(offset);
      for (let k = 0; k < span.length; k++) subtract(u[k], span[k]);
    }
    let squares = 0;
    for (let j = 0; j < offset.length; j++) squares += offset[j] * offset[j];
    return Math.sqrt(squares);
  };
}

/** d(x, X*). */
export function distanceTo({ set }: Truth, model: Model): Distance {
  return distanceToSet(set, () => model.population().pieces);
}
