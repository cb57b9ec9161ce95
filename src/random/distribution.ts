import type { Stream } from './stream.ts';

interface Law {
  /** Writes `count` independent draws from `out[offset]` on. */
  fill(stream: Stream, out: Float64Array, offset: number, count: number): void;
  /** Not finite where there is none. */
  readonly mean: number;
  /** The exact E[(ξ − mean)^order]; not finite where there is none. */
  centralMoment(order: number): number;
  /** True when there is no moment-generating function near 0. */
  readonly heavyTailed: boolean;
}

export interface ContinuousDistribution extends Law {
  readonly kind: 'continuous';
  /** The quantile at Φ(z), accurate in both tails out to |z| = 37. */
  fromNormal(z: number): number;
}

export interface DiscreteDistribution extends Law {
  readonly kind: 'discrete';
  /** The values in ascending order, less those whose probability is below 1e-300. */
  outcomes(): { values: number[]; probabilities: number[] };
}

export type Distribution = ContinuousDistribution | DiscreteDistribution;

/** A distribution as a problem file names it; plain data, so that it can be sent to a worker. */
export interface DistributionCall {
  name: string;
  parameters: (number | number[])[];
}
/** A named, independent component of the noise ξ. */
export interface RandomVariable {
  name: string;
  distribution: DistributionCall;
}
