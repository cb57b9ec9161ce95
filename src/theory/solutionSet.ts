import type { Pieces } from '../solver/pieces.ts';
import { solve } from '../solver/solve.ts';
import { boundaryAlong } from './boundary.ts';
import { findCorners, type Corners } from './corners.ts';
import { evaluateAt, type Evaluation } from './evaluateAt.ts';
import { affinePieces, restrict, withConstant, type Bound, type Flat } from './restrict.ts';
import { negligibleMultiplier, precisions, type Scales } from './scales.ts';
import { directionsOf, splitBy, type Subspace } from './subspace.ts';
import { slopesAt, survey } from './survey.ts';
import { along, dot, orthonormalise, pointAt, scaled } from './vectors.ts';

/**
 * All minimisers: the points centre + Σ uₖ·span[k] that meet the bounds, each extended without end along the lines.
 * The centre lies strictly within the bounds. A single point has neither span nor lines.
 */
export interface SolutionSet extends Flat {
  /** An orthonormal basis of the directions that change no piece. */
  lines: number[][];
  /** Each is −1 at the centre and at most 0 on the set. */
  bounds: Bound[];
  /** The set as {u : face·u ≤ 1}; null if it is curved. */
  faces: number[][] | null;
  /** In the coordinates u; null if it is curved or has too many. */
  corners: Corners | null;
  /** False if the set may be larger than this: a plain function can be flat in one place and not in another. */
  certain: boolean;
}

type Shape = Omit<SolutionSet, 'lines' | 'certain'>;

/** The flat that holds the set, as far as it is known, and the pieces that vary on it. */
interface Enclosure {
  here: Evaluation;
  span: number[][];
  bounding: number[];
  curved: number[];
  /** The optimal value. */
  level: number;
  /** The angle within which directions cannot be told apart. */
  blur: number;
}

export function singlePoint(x: readonly number[]): SolutionSet {
  const corners = { vertices: [[]], rays: [] };
  return { centre: [...x], span: [], lines: [], bounds: [], faces: [], corners, certain: true };
}

function slopesOn({ here, span }: Enclosure, piece: number): number[] {
  return span.map((direction) => dot(direction, here.gradients[piece]));
}

/** The middle of the stretch of a line on which some affine functions are at most 0, or a point well along a ray. */
function middleOfLine(slopes: number[], offsets: number[]): { u: number[]; weights: number[] } {
  const ends = (side: number): number[] =>
    slopes.map((slope, i) => (side * slope > 0 ? -offsets[i] / (side * slope) : Infinity));
  const [ahead, behind] = [ends(1), ends(-1)];
  const [high, low] = [Math.min(...ahead), -Math.min(...behind)];
  const u = high === Infinity ? Math.max(0, low + 1) : low === -Infinity ? Math.min(0, high - 1) : (low + high) / 2;
  return { u: [u], weights: slopes.map((_, i) => (ahead[i] === high && high < Infinity ? 1 : 0)) };
}

/** The point of the flat where the bounding pieces are lowest, and the multipliers of those that keep them up. */
function deepestPoint(pieces: Pieces, enclosure: Enclosure, unit: number): { u: number[]; weights: number[] } {
  const { here, span, bounding, curved, level } = enclosure;
  const slopes = bounding.map((piece) => scaled(slopesOn(enclosure, piece), 1 / unit));
  const offsets = bounding.map((piece) => (here.values[piece] - level) / unit);
  if (curved.length === 0 && span.length === 1) return middleOfLine(slopes.flat(), offsets);
  const bounds = bounding.map((piece) => ({ piece, level, unit }));
  const restricted =
    curved.length === 0 ? affinePieces(slopes, offsets) : restrict(pieces, { centre: [...here.x], span }, bounds);
  // The floor keeps the search from running off in a set that is unbounded.
  const { x: u, active, multipliers } = solve(withConstant(restricted, -1), { x: span.map(() => 0) });
  return { u, weights: bounding.map((_, index) => multipliers[active.indexOf(index)] ?? 0) };
}

/** How far below the optimal value a piece can seem to be through rounding alone. */
function valueError({ x, gradients }: Evaluation, piece: number, level: number, scales: Scales): number {
  const terms = dot(gradients[piece].map(Math.abs), x.map(Math.abs));
  return 32 * Number.EPSILON * (Math.abs(level) + terms + scales.value / 8);
}

/** The set around a point that lies strictly within all its bounds. */
function shapeAround(pieces: Pieces, enclosure: Enclosure): Shape {
  const { here, span, bounding, curved, level, blur } = enclosure;
  const flat = { centre: [...here.x], span };
  const bounds = bounding.map((piece) => ({ piece, level, unit: level - here.values[piece] }));
  const shape = (faces: number[][] | null, corners: Corners | null): Shape => ({ ...flat, bounds, faces, corners });
  const affine = bounds.filter(({ piece }) => !curved.includes(piece));
  const faces = affine.map(({ piece, unit }) => scaled(slopesOn(enclosure, piece), 1 / unit));

  if (span.length === 1) {
    const end = (side: number): number =>
      curved.length > 0
        ? side * boundaryAlong(restrict(pieces, flat, bounds), [side])
        : side / Math.max(0, ...faces.map(([slope]) => side * slope));
    const ends = [end(-1), end(1)];
    const vertices = ends.filter(Number.isFinite).map((u) => [u]);
    const rays = ends.filter((u) => !Number.isFinite(u)).map((u) => [Math.sign(u)]);
    return shape(
      vertices.map(([u]) => [1 / u]),
      { vertices: vertices.length > 0 ? vertices : [[0]], rays },
    );
  }

  const corners = faces.length >= span.length ? findCorners(faces, Math.max(1e-10, blur)) : null;
  if (curved.length === 0) return shape(faces, corners);
  if (corners === null) return shape(null, null);
  // The curved pieces may all be slack on the polyhedron that the affine ones cut out.
  const remote = corners.vertices.flatMap((vertex) => corners.rays.map((ray) => along(vertex, 1e9, ray)));
  const slack = [...corners.vertices, ...remote].every((u) => {
    const there = evaluateAt(pieces, pointAt(flat.centre, span, u));
    return curved.every((piece) => there.values[piece] <= level + blur * (level - here.values[piece]));
  });
  return slack ? shape(faces, corners) : shape(null, null);
}

/**
 * All minimisers of a problem, from one of them with its multipliers.
 *
 * A piece with a positive multiplier is constant on the set, which confines it to a flat through x. The other pieces
 * bound it there. If they leave it no interior, those responsible are constant on it too, and the flat shrinks again.
 *
 * @param flatSpace The null space of the Lagrangian's Hessian at x.
 */
export function solutionSet(
  pieces: Pieces,
  x: readonly number[],
  multipliers: ArrayLike<number>,
  flatSpace: Subspace,
  scales: Scales,
): SolutionSet {
  let here = evaluateAt(pieces, x);
  const all = here.values.map((_, piece) => piece);
  const level = Math.max(...here.values);
  let constant = all.filter((piece) => multipliers[piece] > negligibleMultiplier);
  const kinks = constant.map((piece) => slopesAt(here, piece, flatSpace, scales));
  let space = splitBy(flatSpace, kinks).level;
  let certain = true;

  while (space.basis.length > 0) {
    const behaviours = survey(pieces, here, space, scales);
    const slopesOf = (some: number[]): number[][] => some.flatMap((piece) => behaviours[piece].slopes);
    const bounding = all.filter((piece) => behaviours[piece].shape !== 'constant');
    const curved = bounding.filter((piece) => behaviours[piece].shape === 'curved');
    if (constant.some((piece) => bounding.includes(piece))) {
      if (scales.precision === precisions.functions && constant.some((piece) => curved.includes(piece)))
        certain = false;
      space = splitBy(space, slopesOf(constant)).level;
      continue;
    }

    const { level: idle, sloping } = splitBy(space, slopesOf(bounding));
    const lines = orthonormalise(directionsOf(idle, scales));
    if (bounding.length === 0) return { ...singlePoint(here.x), lines, certain };

    const enclosure = { here, span: directionsOf(sloping, scales), bounding, curved, level, blur: sloping.blur };
    const { u, weights } = deepestPoint(pieces, enclosure, scales.value);
    const deep = evaluateAt(pieces, pointAt(here.x, enclosure.span, u));
    const tight = bounding.filter((piece) => !(deep.values[piece] < level - valueError(deep, piece, level, scales)));
    if (tight.length === 0) return { ...shapeAround(pieces, { ...enclosure, here: deep }), lines, certain };

    const responsible = bounding.filter((_, index) => weights[index] > negligibleMultiplier);
    constant = responsible.length > 0 ? responsible : tight;
    if (Math.max(...deep.values) <= level) here = deep;
  }
  return { ...singlePoint(here.x), certain };
}
