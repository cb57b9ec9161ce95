import type { Arithmetic } from '../formula/arithmetic.ts';
import type { Stream } from '../random/stream.ts';
import type { Pieces } from '../solver/pieces.ts';

/** The same functions as a `Pieces`, in another arithmetic. */
export interface PrecisePieces<Value> {
  evaluate(x: Value[]): { values: Value[]; gradients: Value[][] };
  hessian(x: Value[], weights: Value[]): Value[][];
}

export interface ModelPieces extends Pieces {
  /** Absent where the pieces are plain functions, which work in doubles only. */
  inArithmetic?<Value>(arithmetic: Arithmetic<Value>): PrecisePieces<Value>;
}

/** Room for N observations (N per group, for data), and the SAA problem that they make. */
export interface Sample {
  readonly size: number;
  /** The sample means of the pieces. The object stays the same and follows the observations. */
  readonly pieces: ModelPieces;
  /** Replaces all the observations. Allocates nothing. */
  draw(stream: Stream): void;
}

/** A sample that remembers each observation, so that a few can be changed at a cost that does not grow with N. */
export interface EditableSample extends Sample {
  /** Replaces `count` ≤ N observations at distinct random places (in each group, for data) by fresh ones. */
  redraw(count: number, stream: Stream): void;
  /** Takes back the last `redraw`. */
  undo(): void;
  /** Becomes a copy of another sample of the same model and size. */
  copy(other: EditableSample): void;
}

/** A problem made ready to compute with. Each thread builds its own. */
export interface Model {
  readonly dimension: number;
  readonly pieceCount: number;
  /** Roughly how many random numbers one observation takes; 0 in a deterministic problem. */
  readonly drawsPerObservation: number;
  createSample(size: number): Sample;
  createEditableSample(size: number): EditableSample;
}
