import { clopperPearson } from './clopperPearson.ts';
import type { Interval } from './interval.ts';

/** At sample size N, how many of the independent replications had d ≥ ε. */
export interface TailCount {
  size: number;
  replications: number;
  exceedances: number;
}

/** At sample size N, a positive estimate of Prob{d ≥ ε} from a rare-event method. */
export interface TailEstimate {
  size: number;
  probability: number;
  lower: number;
  upper: number;
  /** The variance of log(probability). */
  logVariance: number;
}

export type TailPoint = TailCount | TailEstimate;

/** A point on the log scale, where its error is about normal. */
export interface LogPoint {
  size: number;
  logProbability: number;
  variance: number;
}

/** With fewer exceedances than this, a count says little more than "small". */
export const resolvingCount = 5;

export function isCount(point: TailPoint): point is TailCount {
  return 'exceedances' in point;
}

export function isResolved(point: TailPoint): boolean {
  return !isCount(point) || point.exceedances >= resolvingCount;
}

export function probabilityOf(point: TailPoint, confidence: number): Interval {
  if (isCount(point)) return clopperPearson(point.exceedances, point.replications, confidence);
  return { value: point.probability, lower: point.lower, upper: point.upper };
}

/** The resolved points on the log scale, less those at which every replication exceeded: a tail has not begun there. */
export function logPoints(points: readonly TailPoint[]): LogPoint[] {
  return points.filter(isResolved).flatMap((point) => {
    const probability = isCount(point) ? point.exceedances / point.replications : point.probability;
    const variance = isCount(point) ? (1 - probability) / point.exceedances : point.logVariance;
    return probability < 1 ? [{ size: point.size, logProbability: Math.log(probability), variance }] : [];
  });
}

/** Probabilities above 0.4, or a higher `level`, are not yet a tail. They are left out as long as five points remain. */
export function withoutShoulder(points: readonly LogPoint[], level = 0): readonly LogPoint[] {
  const start = points.findLastIndex(({ logProbability }) => logProbability > Math.log(Math.max(0.4, level))) + 1;
  return points.slice(Math.max(0, Math.min(start, points.length - 5)));
}
