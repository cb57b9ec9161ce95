import { addMultiple, dot, norm } from '../numerics/vectors.ts';
import type { Model } from '../problem/model.ts';
import type { Pieces } from '../solver/pieces.ts';
import { curvedProjector } from './curvedProjector.ts';
import { polyhedronProjector } from './polyhedronProjector.ts';
import { restrict } from './restrict.ts';
import type { SolutionSet } from './solutionSet.ts';
import type { Truth } from './truth.ts';
import { coordinatesIn, orthonormalise, perpendicularPart } from './vectors.ts';

type Distance = (x: ArrayLike<number>) => number;

/** Projects onto a set in the coordinates of an orthonormal frame of its span. Only a curved set needs the pieces. */
function projectorOnto(set: SolutionSet, frame: number[][], pieces: () => Pieces): (y: Float64Array) => void {
  if (frame.length === 0 || set.faces?.length === 0) return () => {};
  if (set.faces === null) return curvedProjector(restrict(pieces(), { centre: set.centre, span: frame }, set.bounds));
  const span = set.span.map((direction) => perpendicularPart(direction, set.lines));
  const steps = frame.map((unit) => Float64Array.from(coordinatesIn(span, unit)));
  return polyhedronProjector(set.faces.map((face) => steps.map((step) => dot(step, Float64Array.from(face)))));
}

/** The Euclidean distance to a solution set of these pieces. The function allocates nothing. */
export function distanceToSet(set: SolutionSet, pieces: () => Pieces): Distance {
  const frame = orthonormalise([...set.lines, ...set.span]).slice(set.lines.length);
  const project = projectorOnto(set, frame, pieces);
  const centre = Float64Array.from(set.centre);
  const [lines, units] = [set.lines, frame].map((basis) => basis.map((unit) => Float64Array.from(unit)));
  const offset = new Float64Array(centre.length);
  const nearest = new Float64Array(frame.length);
  return (x) => {
    for (let j = 0; j < offset.length; j++) offset[j] = x[j] - centre[j];
    for (let k = 0; k < lines.length; k++) addMultiple(offset, -dot(offset, lines[k]), lines[k]);
    for (let k = 0; k < units.length; k++) nearest[k] = dot(offset, units[k]);
    project(nearest);
    for (let k = 0; k < units.length; k++) addMultiple(offset, -nearest[k], units[k]);
    return norm(offset);
  };
}

/** d(x, X*). */
export function distanceTo({ set }: Truth, model: Model): Distance {
  return distanceToSet(set, () => model.population().pieces);
}
