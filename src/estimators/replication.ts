// What every estimator does with a sample: solve its SAA problem, and compare the distance with ε.

import type { Optimum } from '../geometry/optimum.ts';
import { absolute } from '../numerics/vectors.ts';
import { Convexity } from '../solver/convexity.ts';
import type { SeparatePieces } from '../solver/pieces.ts';
import { VuSolver } from '../solver/vuSolver.ts';

/** d may fall short of ε by the solver's accuracy and the spacing of doubles near x*, but by no telling share of ε. */
const shortfall = { ofEpsilon: 1e-6, ofSolution: 16 * Number.EPSILON, most: 1e-3 };

/** The least distance that counts as reaching ε. With discrete noise d = ε happens, and rounding must not decide it. */
export function threshold(epsilon: number, { x }: Optimum): number {
  const allowance = shortfall.ofEpsilon * epsilon + shortfall.ofSolution * Math.max(...absolute(x));
  return epsilon - Math.min(allowance, shortfall.most * epsilon);
}

/** Solves one sample after another, each from the true solution. */
export class SampleSolver extends VuSolver {
  private readonly origin: Float64Array;
  private readonly convexity: Convexity | null;

  constructor(
    pieces: SeparatePieces,
    private readonly trueSolution: Optimum,
  ) {
    super(pieces);
    this.origin = Float64Array.from(trueSolution.x);
    this.convexity = trueSolution.samplesMayBend ? new Convexity(pieces) : null;
  }

  /** False for a failure. The KKT test proves nothing about a sample that is not convex. */
  solve(): boolean {
    const { convexity } = this;
    if (!this.minimise(this.trueSolution)) return false;
    return convexity === null || (convexity.brokenAt(this.origin) ?? convexity.brokenAt(this.x)) === null;
  }
}
