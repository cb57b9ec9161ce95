import type { Pieces } from '../solver/pieces.ts';
import type { Flatness } from './curvature.ts';
import { evaluateAt, type Evaluation } from './evaluateAt.ts';
import { deepestPoint, isWellInside, tightPieces } from './interior.ts';
import { negligibleMultiplier, type Scales } from './scales.ts';
import { shapeAround, type Shape } from './shapeAround.ts';
import { directionsOf, splitBy } from './subspace.ts';
import { slopesAt, survey, type Behaviour } from './survey.ts';
import { combination, dot, orthonormalise, pointAt } from './vectors.ts';

/** All minimisers: a shape, extended without end along the lines. A single point has neither span nor lines. */
export interface SolutionSet extends Shape {
  /** An orthonormal basis of the directions that change no piece. */
  lines: number[][];
  /** False if the set may be larger than this: a plain function can be flat in one place and not in another. */
  certain: boolean;
}

/** One minimiser, with what the solver and the Hessian know about it. */
export interface Minimiser {
  x: readonly number[];
  multipliers: ArrayLike<number>;
  flatness: Flatness;
}

export function singlePoint(x: readonly number[], lines: number[][] = [], certain = true): SolutionSet {
  return { centre: [...x], span: [], bounds: [], faces: [], corners: { vertices: [[]], rays: [] }, lines, certain };
}

/** By convexity f(x) − f* is at most the certificate's gap, plus its gradient times the way that is left to go. */
function suboptimality({ x, values, gradients }: Evaluation, multipliers: ArrayLike<number>, scales: Scales): number {
  const level = Math.max(...values);
  const gap = values.reduce((total, value, piece) => total + multipliers[piece] * (level - value), 0);
  const ways = x.map((coordinate, j) => Math.min(Math.abs(coordinate), 0.01 * scales.lengths[j]));
  return 2 * (gap + dot(combination(gradients, multipliers).map(Math.abs), ways)) + 1e-28 * scales.value;
}

function slopesOf(behaviours: readonly Behaviour[], pieces: readonly number[]): number[][] {
  const slopes: number[][] = [];
  for (const piece of pieces) slopes.push(...behaviours[piece].slopes);
  return slopes;
}

/**
 * All minimisers of a problem, from one of them.
 *
 * A piece with a positive multiplier is constant on the set, which confines it to a flat through x. The other pieces
 * bound it there. If they leave it no interior, those responsible are constant on it too, and the flat shrinks again.
 */
export function solutionSet(pieces: Pieces, { x, multipliers, flatness }: Minimiser, scales: Scales): SolutionSet {
  let here = evaluateAt(pieces, x);
  const all = here.values.map((_, piece) => piece);
  const level = Math.max(...here.values);
  const levelError = suboptimality(here, multipliers, scales);
  const constant = all.filter((piece) => multipliers[piece] > negligibleMultiplier);
  const kinks = constant.map((piece) => slopesAt(here, piece, flatness.space, scales));
  let space = splitBy(flatness.space, kinks).level;
  let certain = true;

  for (;;) {
    const bends = flatness.bends(space);
    const unbent = splitBy(space, bends).level.basis.length;
    if (unbent === 0) return singlePoint(here.x, [], certain);
    const behaviours = survey(pieces, here, space, scales);
    const narrowed = splitBy(space, slopesOf(behaviours, constant).concat(bends)).level;
    if (narrowed.basis.length < space.basis.length) {
      if (!scales.analytic && narrowed.basis.length < unbent) certain = false;
      space = narrowed;
      continue;
    }

    const bounding = all.filter((piece) => behaviours[piece].shape !== 'constant');
    const curved = bounding.filter((piece) => behaviours[piece].shape === 'curved');
    const { level: idle, sloping } = splitBy(space, slopesOf(behaviours, bounding));
    const lines = orthonormalise(directionsOf(idle, scales));
    if (bounding.length === 0) return singlePoint(here.x, lines, certain);

    const enclosure = {
      here,
      span: directionsOf(sloping, scales),
      bounding,
      curved,
      level,
      levelError,
      blur: sloping.blur,
    };
    if (curved.length > 0 || !isWellInside(enclosure, scales)) {
      const { u, weights } = deepestPoint(pieces, enclosure, scales);
      enclosure.here = evaluateAt(pieces, pointAt(here.x, enclosure.span, u));
      const tight = tightPieces(enclosure, scales);
      if (tight.length > 0) {
        const responsible = bounding.filter((_, index) => weights[index] > negligibleMultiplier);
        constant.push(...(responsible.length > 0 ? responsible : tight));
        if (Math.max(...enclosure.here.values) <= level) here = enclosure.here;
        continue;
      }
    }
    return Object.assign(shapeAround(pieces, enclosure), { lines, certain });
  }
}
