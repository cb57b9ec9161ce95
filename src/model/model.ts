import type { Arithmetic } from '../numerics/precise/precision.ts';
import type { Distribution } from '../random/distribution.ts';
import type { Stream } from '../random/stream.ts';
import type { Pieces, SeparatePieces } from '../solver/pieces.ts';
import type { KktPoint } from '../solver/solution.ts';

/** The same functions as a `Pieces`, in another arithmetic. */
export interface PrecisePieces<Value> {
  evaluate(x: Value[]): { values: Value[]; gradients: Value[][] };
  hessian(x: Value[], weights: Value[]): Value[][];
}

export interface ModelPieces extends SeparatePieces {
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

export type ExpectationMethod = 'no randomness' | 'exact moments' | 'finite sums' | 'quadrature' | 'reference sample';

/** The true problem, and what the theory asks about the noise in it. */
export interface Population {
  /** The expectations of the pieces. */
  readonly pieces: ModelPieces;
  /** The least exact of the methods that they needed. */
  readonly method: ExpectationMethod;
  /** How many rows or nodes one evaluation visits, which is about its cost. */
  readonly points: number;
  /**
   * Versions of `pieces` with errors of their own, no smaller than those of `pieces`. The root mean square of their
   * solutions' distances from X* measures the error of X*. There are none where the expectations are exact.
   */
  variants(): Pieces[];
  /** The covariance of [Σαᵢ∇fᵢ(x, ξ); fᵢ(x, ξ) − f₀(x, ξ) for i in `active`], f₀ the first of them; null if infinite. */
  covariance(point: KktPoint): number[][] | null;
  /** Why the noise that moves the solution has no moment-generating function; null if it has one. */
  heavyTailReason(x: readonly number[]): string | null;
}

/** A problem made ready to compute with. Each thread builds its own. */
export interface Model {
  readonly dimension: number;
  readonly pieceCount: number;
  /** Roughly how many random numbers one observation takes; 0 in a deterministic problem. */
  readonly drawsPerObservation: number;
  /** How many numbers an editable sample stores for each observation. */
  readonly numbersPerObservation: number;
  /** How many groups of data are sampled, each on its own; 1 for any other noise. */
  readonly groupCount: number;
  /** The laws of the components of ξ, where the pieces are formulas in independent variables. */
  readonly distributions: Distribution[] | null;
  /** The pieces under one observation. */
  piecesAt(observation: Float64Array): Pieces;
  /** Built on the first call. Throws an InputError if an expectation is infinite. */
  population(): Population;
  /** Throws an InputError if a sample of this size is beyond the limits. */
  requireRoom(size: number): void;
  createSample(size: number): Sample;
  createEditableSample(size: number): EditableSample;
}
