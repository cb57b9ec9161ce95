import type { ExpectationMethod } from '../problem/model.ts';
import type { Solution } from '../solver/solution.ts';
import type { Scales } from './scales.ts';
import type { SolutionSet } from './solutionSet.ts';

/** What a replication needs to know of the true problem. It is plain JSON, so that it can be sent to a worker. */
export interface Truth {
  /** A minimiser in the middle of X*, with its certificate: the warm start of every replication. */
  solution: Solution;
  set: SolutionSet;
  scales: Scales;
  /** How far X* may lie from where it was computed to be. */
  error: number;
  /** The part of that error which any solve has, even with exact expectations. Smaller distances are rounding. */
  resolution: number;
  /** True if a sample can fail to be convex, although the true problem is. */
  samplesMayBend?: boolean;
}

/** The normal law that √N(x_N − x*) tends to. */
export interface LimitLaw {
  covariance: number[][];
  /** The positive eigenvalues of the covariance, largest first. */
  variances: number[];
}

/** All that is known of the true problem. */
export interface Analysis {
  truth: Truth;
  method: ExpectationMethod;
  /** Completes "X* is …". */
  setDescription: string;
  heavyTailReason: string | null;
  limitLaw: LimitLaw | null;
  /** Completes "The limit law does not apply: …". Null where it applies. */
  noLimitLawReason: string | null;
  /** Caveats for the user, as whole sentences. */
  notes: string[];
}
