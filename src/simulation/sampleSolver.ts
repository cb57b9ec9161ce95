import { Convexity } from '../problem/convexity.ts';
import type { SeparatePieces } from '../solver/pieces.ts';
import { VuSolver } from '../solver/vuSolver.ts';
import type { Truth } from '../theory/truth.ts';

/** Solves one sample after another, each from the true solution. */
export class SampleSolver extends VuSolver {
  private readonly truth: Truth;
  private readonly origin: Float64Array;
  private readonly convexity: Convexity | null;

  constructor(pieces: SeparatePieces, truth: Truth) {
    super(pieces);
    this.truth = truth;
    this.origin = Float64Array.from(truth.solution.x);
    this.convexity = truth.samplesMayBend ? new Convexity(pieces) : null;
  }

  /** False for a failure. A certificate proves nothing about a sample that is not convex. */
  solve(): boolean {
    const { convexity } = this;
    if (this.minimise(this.truth.solution) !== 'optimal') return false;
    return convexity === null || (convexity.brokenAt(this.origin) ?? convexity.brokenAt(this.x)) === null;
  }
}
