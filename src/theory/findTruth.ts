import { rootMeanSquare } from 'simple-statistics';
import type { Population } from '../problem/model.ts';
import type { Pieces } from '../solver/pieces.ts';
import type { Solution } from '../solver/solution.ts';
import { solve } from '../solver/solve.ts';
import { Curvature } from './curvature.ts';
import { deviationFrom } from './deviationFrom.ts';
import { distanceToSet } from './distanceTo.ts';
import { allMultipliers, evaluateTowards } from './evaluateAt.ts';
import { findScales, type Scales } from './scales.ts';
import { solutionSet, type SolutionSet } from './solutionSet.ts';
import type { Truth } from './truth.ts';
import { genericVector, norm } from './vectors.ts';

type TruePieces = Pick<Population, 'pieces' | 'variants'>;

function setAround(pieces: Pieces, solution: Solution, scales: Scales): SolutionSet {
  const multipliers = allMultipliers(solution, pieces.count);
  const flatness = new Curvature(pieces, scales, []).flatness(Float64Array.from(solution.x), multipliers);
  return solutionSet(pieces, { x: solution.x, multipliers, flatness }, scales, 'deepest');
}

/**
 * How well a solve determines the set: how far from it solves from opposite sides end. That takes in a flat minimum,
 * bad conditioning, and a plateau that was missed. It is never less than the spacing of doubles.
 */
function solveResolution(pieces: Pieces, set: SolutionSet, { lengths }: Scales): number {
  const distance = distanceToSet(set, () => pieces);
  const misses = [1, -1].map((side) => {
    const step = genericVector(lengths.length, 0).map((entry, j) => side * entry * lengths[j]);
    const { status, x } = solve(pieces, { x: evaluateTowards(pieces, set.centre, step).x });
    return status === 'optimal' ? distance(x) : 0;
  });
  return Math.max(...misses, 4 * Number.EPSILON * (norm(set.centre) + Math.min(...lengths)));
}

/** How far the error in the expectations moves the set. It is infinite if it decides whether there is one. */
function expectationError(population: TruePieces, solution: Solution, set: SolutionSet, scales: Scales): number {
  const variants = population.variants();
  if (variants.length === 0) return 0;
  const deviation = deviationFrom(set, () => population.pieces, scales);
  return rootMeanSquare(
    variants.map((variant) => {
      const moved = solve(variant, solution);
      return moved.status === 'optimal' ? deviation(setAround(variant, moved, scales), variant) : Infinity;
    }),
  );
}

/** X* and its error, from one minimiser of the true problem. */
export function findTruth(population: TruePieces, minimiser: Solution): Truth {
  const { pieces } = population;
  const scales = findScales(pieces, minimiser);
  const set = setAround(pieces, minimiser, scales);
  // From the middle of X*, replications do not depend on which of its points the user's start led to.
  const middle = set.span.length > 0 ? solve(pieces, { x: set.centre }) : minimiser;
  const solution = middle.status === 'optimal' ? middle : minimiser;
  const resolution = solveResolution(pieces, set, scales);
  const error = Math.hypot(resolution, expectationError(population, solution, set, scales));
  return { solution, set, scales, error, resolution };
}
