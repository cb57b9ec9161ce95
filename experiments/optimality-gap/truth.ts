// f* and the candidate's true gap, where they come cheaply. The bounds do not rest on them.

import { bendAround } from '../../src/geometry/convexPieces.ts';
import { errorFromGaps } from '../../src/geometry/optimum.ts';
import { solveTrueProblem } from '../../src/geometry/trueSolution.ts';
import type { Model } from '../../src/model/model.ts';
import type { Problem } from '../../src/problem/problem.ts';
import { maximumOf, type Pieces } from '../../src/solver/pieces.ts';
import type { Solution } from '../../src/solver/solution.ts';

export interface Truth {
  /** f*. */
  value: number;
  gap: number;
}

/** Beyond this `populationCost`, the true problem can take minutes. */
const mostCost = 1e8;
/** The true gap is given if its error is below this share of itself, or of the least gap that was measured. */
const mostError = 1e-3;

/** A minimiser of the true problem, or why there is none to be had. It refuses a problem that has no meaning. */
export function cheapMinimiser(problem: Problem, model: Model): Solution | string {
  if (model.populationCost > mostCost) return 'its expectations are too costly or too inexact';
  const minimiser = solveTrueProblem(problem, model);
  if (minimiser.status === 'unbounded') return 'it has no minimiser';
  if (minimiser.status !== 'optimal') return 'its solve found no certificate';
  return bendAround(problem, model, minimiser) ?? minimiser;
}

/** Or why it is not known. */
export function truthAt(model: Model, minimiser: Solution, candidate: number[], leastGap: number): Truth | string {
  const { pieces, method, variants } = model.population();
  if (method === 'reference sample') return 'its expectations come from a sample';
  const gapOf = (version: Pieces): number => maximumOf(version, candidate) - maximumOf(version, minimiser.x);
  const gap = gapOf(pieces);
  if (!Number.isFinite(gap)) return 'it has no finite value at the candidate';
  const error = errorFromGaps(variants().map((variant) => gapOf(variant) - gap));
  return error <= mostError * Math.max(gap, leastGap)
    ? { value: minimiser.value, gap: Math.max(gap, 0) }
    : 'its expectations are too inexact at the candidate';
}
