import type { Pieces } from '../solver/pieces.ts';
import { boundaryAlong } from './boundary.ts';
import { findCorners, type Corners } from './corners.ts';
import { evaluateAt } from './evaluateAt.ts';
import { slopesOn, type Enclosure } from './interior.ts';
import { restrict, type Bound, type Flat } from './restrict.ts';
import { along, pointAt, scaled } from './vectors.ts';

/** The points centre + Σ uₖ·span[k] that meet the bounds. The centre lies strictly within them. */
export interface Shape extends Flat {
  /** Each is −1 at the centre and at most 0 on the set. */
  bounds: Bound[];
  /** The set as {u : face·u ≤ 1}; null if it is curved. */
  faces: number[][] | null;
  /** In the coordinates u; null if it is curved or has too many. */
  corners: Corners | null;
}

/** The stretch of a line between two ends, either of which may be infinite. */
function interval(ends: readonly number[]): Pick<Shape, 'faces' | 'corners'> {
  const vertices = ends.filter(Number.isFinite).map((u) => [u]);
  const rays = ends.filter((u) => !Number.isFinite(u)).map((u) => [Math.sign(u)]);
  return { faces: vertices.map(([u]) => [1 / u]), corners: { vertices: vertices.length > 0 ? vertices : [[0]], rays } };
}

/** True if the curved pieces cut nothing off the polyhedron of the affine ones. */
function areSlack(
  pieces: Pieces,
  { here, span, curved, level, blur }: Enclosure,
  { vertices, rays }: Corners,
): boolean {
  const remote = rays.map((ray) => along(vertices[0], 1e9, ray));
  return [...vertices, ...remote].every((u) => {
    const { values } = evaluateAt(pieces, pointAt(here.x, span, u));
    return curved.every((piece) => values[piece] <= level + blur * (level - here.values[piece]));
  });
}

/** What the bounding pieces cut out of the flat, around a point that lies strictly within them. */
export function shapeAround(pieces: Pieces, enclosure: Enclosure): Shape {
  const { here, span, bounding, curved, level, blur } = enclosure;
  const centre = [...here.x];
  const bounds = bounding.map((piece) => ({ piece, level, unit: level - here.values[piece] }));
  const affine = bounds.filter(({ piece }) => !curved.includes(piece));
  const faces = affine.map(({ piece, unit }) => scaled(slopesOn(enclosure, piece), 1 / unit));

  if (span.length === 1) {
    const ends = [-1, 1].map((side) =>
      curved.length > 0
        ? side * boundaryAlong(restrict(pieces, { centre, span }, bounds), [side])
        : side / Math.max(0, ...faces.map(([slope]) => side * slope)),
    );
    return { centre, span, bounds, ...interval(ends) };
  }
  const corners = faces.length >= span.length ? findCorners(faces, Math.max(1e-10, blur)) : null;
  const polyhedral = curved.length === 0 || (corners !== null && areSlack(pieces, enclosure, corners));
  return { centre, span, bounds, faces: polyhedral ? faces : null, corners: polyhedral ? corners : null };
}
