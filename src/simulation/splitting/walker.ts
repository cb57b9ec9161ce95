import type { EditableSample } from '../../problem/model.ts';
import type { Stream } from '../../random/stream.ts';
import { distanceTo } from '../../theory/distanceTo.ts';
import type { Truth } from '../../theory/truth.ts';
import { threshold } from '../reaches.ts';
import { SampleSolver } from '../sampleSolver.ts';
import type { Study } from '../task.ts';
import { AmplifiedPieces } from './amplifiedPieces.ts';

/** One sample that moves by redrawing observations, and is asked whether it reaches ε at some amplification. */
export class Walker {
  readonly sample: EditableSample;
  solves = 0;
  /** Solves of the SAA problem itself that gave no minimiser or no certificate. */
  failures = 0;
  private solved = true;
  private changed = true;
  private readonly pieces: AmplifiedPieces;
  private readonly solver: SampleSolver;
  private readonly truth: Truth;
  private readonly distance: (x: Float64Array) => number;
  private readonly threshold: number;

  constructor({ model, truth }: Study, size: number, epsilon: number) {
    this.sample = model.createEditableSample(size);
    this.pieces = new AmplifiedPieces(this.sample.pieces, model.population().pieces, truth.solution.x);
    this.solver = new SampleSolver(this.pieces, truth);
    this.truth = truth;
    this.distance = distanceTo(truth, model);
    this.threshold = threshold(epsilon, truth);
  }

  startAt(sample: EditableSample): void {
    this.sample.copy(sample);
    this.changed = true;
  }

  /** Redraws `count` observations. The proposal follows the sampling law, so the only test of a move is `reaches`. */
  propose(count: number, stream: Stream): void {
    this.sample.redraw(count, stream);
    this.changed = true;
  }

  reject(): void {
    this.sample.undo();
    this.changed = true;
  }

  /** A failed solve reaches every ε, as it does in plain sampling. */
  reaches(amplification: number): boolean {
    if (this.changed) this.pieces.measureError();
    this.changed = false;
    this.pieces.amplification = amplification;
    this.solved = this.solver.solve();
    this.solves++;
    if (!this.solved && amplification === 1) this.failures++;
    return !this.solved || this.distance(this.solver.x) >= this.threshold;
  }

  /** Which way the last solve left x*: ±(j + 1) if coordinate j moved most, and 0 if the solve failed. */
  direction(): number {
    if (!this.solved) return 0;
    const { x } = this.solver;
    const centre = this.truth.solution.x;
    let most = 0;
    for (let j = 1; j < centre.length; j++) {
      if (Math.abs(x[j] - centre[j]) > Math.abs(x[most] - centre[most])) most = j;
    }
    return x[most] < centre[most] ? -1 - most : 1 + most;
  }
}
