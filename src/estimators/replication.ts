// What every estimator does with a sample: solve its SAA problem, and compare the distance with ε.

import type { Optimum } from '../geometry/optimum.ts';
import type { Model } from '../model/model.ts';
import { norm } from '../numerics/vectors.ts';
import { Convexity } from '../solver/convexity.ts';
import type { SeparatePieces } from '../solver/pieces.ts';
import type { Solver, Start } from '../solver/solution.ts';
import { solverFor } from '../solver/solve.ts';
import type { Study } from './task.ts';

/** What a solve leaves over counts as 0, up to this many times its resolution and this share of the problem's lengths. */
const leftOver = { resolutions: 10, ofLengths: 1e-6, withKinks: 1e-10 };

/** The longest distance from X* that is only rounding. */
export function roundedDistance({ model, trueSolution: { resolution, scales } }: Study): number {
  const least = model.kinkCount > 0 ? leftOver.withKinks * Math.min(...scales.lengths) : 0;
  return Math.min(Math.max(leftOver.resolutions * resolution, least), leftOver.ofLengths * norm(scales.lengths));
}

/** With kinks and discrete noise, x_N is mostly in X* exactly (Shapiro and Homem-de-Mello 2000). */
export const countsHits = (model: Model): boolean => model.kinkCount > 0 && model.isDiscrete;

/** Solves one sample after another, each from the true solution. */
export class SampleSolver {
  readonly solver: Solver;
  /** x_N, after a solve. */
  readonly x: Float64Array;
  private readonly origin: Float64Array;
  private readonly convexity: Convexity | null;

  constructor(
    pieces: SeparatePieces,
    private readonly trueSolution: Start & Pick<Optimum, 'samplesMayBend'>,
  ) {
    this.solver = solverFor(pieces.forSolves?.() ?? pieces);
    this.x = this.solver.x;
    this.origin = Float64Array.from(trueSolution.x);
    this.convexity = trueSolution.samplesMayBend ? new Convexity(pieces) : null;
  }

  /** False for a failure. The KKT test proves nothing about a sample that is not convex. */
  solve(start: Start = this.trueSolution): boolean {
    const { convexity } = this;
    if (!this.solver.minimise(start)) return false;
    return convexity === null || (convexity.brokenAt(this.origin) ?? convexity.brokenAt(this.x)) === null;
  }
}
