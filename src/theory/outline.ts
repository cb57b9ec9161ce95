import type { Outline } from '../output/charts/cloudData.ts';
import type { Pieces } from '../solver/pieces.ts';
import { boundaryAlong } from './boundary.ts';
import { restrict } from './restrict.ts';
import type { SolutionSet } from './solutionSet.ts';
import { combination, pointAt, scaled } from './vectors.ts';

const spokes = 48;

/** A solution set in two variables, for drawing. A curved one becomes a polygon within it. */
export function outline(set: SolutionSet, pieces: Pieces): Outline {
  const { centre, span, lines, corners } = set;
  const { vertices, rays } = corners ?? { vertices: [], rays: [] };
  if (corners === null) {
    const bounds = restrict(pieces, set, set.bounds);
    for (let spoke = 0; spoke < spokes; spoke++) {
      const direction = [Math.cos((2 * Math.PI * spoke) / spokes), Math.sin((2 * Math.PI * spoke) / spokes)];
      const reach = boundaryAlong(bounds, direction);
      if (reach < Infinity) vertices.push(scaled(direction, reach));
      else rays.push(direction);
    }
  }
  return {
    vertices: vertices.map((u) => pointAt(centre, span, u)),
    rays: [...rays.map((ray) => combination(span, ray)), ...lines.flatMap((line) => [line, scaled(line, -1)])],
  };
}
