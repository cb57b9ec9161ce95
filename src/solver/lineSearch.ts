import { copy, dot, largestEntry } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { Metric } from './metric.ts';
import type { Point } from './point.ts';
import type { Subproblem } from './subproblem.ts';
import type { Trial } from './trial.ts';
import { pow } from '../numerics/pow.ts';

/** The share of the predicted decrease that a step must achieve. */
const sufficient = 0.01;
const maxReturns = 6;
const maxHalvings = 60;
const usualExtension = 4096;

/** Moves the iterate along the subproblem's step, and keeps what the next iteration can learn from that. */
export class LineSearch {
  readonly direction: Float64Array;
  /** Where the last search began, and f there. */
  readonly origin: Float64Array;
  originValue = NaN;
  /** About the multiple of the step that the last search took; 0 if it found none. */
  length = NaN;
  /** The decrease of the linearised maximum over the whole step. */
  predicted = NaN;
  /** The largest entry of the residual at the origin. */
  push = NaN;
  /** That, divided by the same for the search before; 0 for the first. */
  pushRatio = NaN;
  /** After backtracking: 1 for each piece that was undefined at the nearest point rejected. */
  readonly outOfDomain: Uint8Array;
  /** The limit on `length`. It grows while searches reach it on an easing slope, as under too large a Hessian. */
  private longest = usualExtension;
  private readonly bends: Float64Array;
  private readonly correction: Float64Array;
  private readonly trial: Trial;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;
  private readonly certificate: Certificate;

  constructor(trial: Trial, metric: Metric, subproblem: Subproblem, certificate: Certificate) {
    this.trial = trial;
    this.metric = metric;
    this.subproblem = subproblem;
    this.certificate = certificate;
    this.direction = subproblem.step;
    this.origin = new Float64Array(subproblem.step.length);
    this.correction = new Float64Array(subproblem.step.length);
    this.outOfDomain = new Uint8Array(subproblem.multipliers.length);
    this.bends = new Float64Array(subproblem.multipliers.length);
  }

  reset(): void {
    this.push = Infinity;
    this.length = 0;
  }

  search(): void {
    const { trial, certificate } = this;
    copy(this.origin, trial.current.x);
    this.originValue = trial.current.value;
    this.predicted = certificate.gap + Math.max(0, -dot(this.direction, certificate.residual));
    const push = largestEntry(certificate.residual);
    this.pushRatio = push / this.push;
    this.push = push;
    // A longer step overshoots wherever Newton's was right. If that kept the residual up, a plain step must mend it.
    const mending = this.pushRatio > 0.9 && this.length > 1 && this.length < this.longest;
    const crawling = this.pushRatio < 1 && this.length === this.longest;
    this.longest = crawling ? Math.min(16 * this.longest, 2 ** 40) : usualExtension;

    const firstSlope = this.slopeOf(certificate.residual, 0);
    this.length = 1;
    if (!this.tryStep()) this.backtrack();
    if (this.length === 0 || !(firstSlope < 0)) return;
    const slopeLeft = this.slope(trial.current) / firstSlope;
    if (this.length === 1 && slopeLeft > 0.25 && !mending) this.extend();
    const bracketed = this.length === 1 ? slopeLeft < -0.5 : this.length < this.longest;
    if (bracketed && -firstSlope > certificate.gap) this.centre(-0.1 * firstSlope);
  }

  private tryStep(): boolean {
    const { trial } = this;
    if (!trial.place(trial.current, this.length, this.direction)) return false;
    for (let returns = 0; !trial.acceptIfLower(sufficient * this.length * this.predicted); returns++) {
      if (returns === maxReturns || !this.returnToTrack(returns)) return false;
    }
    return true;
  }

  /** A straight step leaves a curved track, and may raise f however good it is. This adds a V-step back. */
  private returnToTrack(returns: number): boolean {
    const { trial, metric, bends, correction, direction, length } = this;
    const { current, candidate } = trial;
    const { workingSet } = this.subproblem;
    if (workingSet.size === 1) return false;
    for (let i = 0; i < bends.length; i++) {
      bends[i] =
        candidate.values[i] - current.values[i] - length * dot(direction, current.gradients, i * direction.length);
    }
    workingSet.equalise(bends, correction);
    // The V-steps must shrink fast, or the step was too long for them to find the track.
    return (
      metric.size(correction) < pow(0.05, returns) * metric.size(trial.move) && trial.place(candidate, 1, correction)
    );
  }

  private backtrack(): void {
    for (let tries = 0; tries < maxHalvings; tries++) {
      const { values } = this.trial.candidate;
      for (let i = 0; i < values.length; i++) this.outOfDomain[i] = Number.isNaN(values[i]) ? 1 : 0;
      this.length *= tries < 2 ? 0.5 : 0.25;
      if (this.tryStep()) return;
    }
    this.length = 0;
  }

  /** Doubles the step while f keeps falling. Newton's method alone crawls down an exponential or a quartic. */
  private extend(): void {
    const { trial } = this;
    for (; this.length < this.longest; this.length *= 2) {
      const slope = this.slope(trial.current);
      const falling = slope < 0 && this.slopeOf(trial.current.gradients, trial.current.top) < 0.1 * slope;
      if (!(falling && trial.place(trial.current, this.length, this.direction) && trial.acceptIfLower(0))) return;
    }
  }

  /**
   * Bisects until the slope is gentle. Seen from afar, a logistic or a smoothed absolute value is a kink, and only from
   * inside its bend does the next Hessian know of it.
   */
  private centre(gentle: number): void {
    const { trial } = this;
    let reach = this.length < 0.25 ? 2 * this.length : this.length / 2;
    for (let tries = 0; tries < maxHalvings; tries++, reach /= 2) {
      const slope = this.slope(trial.current);
      if (Math.abs(slope) <= gentle || !trial.place(trial.current, slope < 0 ? reach : -reach, this.direction)) return;
      // A rise that the slope does not explain comes from another piece, and is for the subproblem to deal with.
      if (!trial.acceptIfLower(0) && this.slope(trial.candidate) * slope > 0) return;
    }
  }

  /** The slope of Σαᵢfᵢ along the step. */
  private slope(point: Point): number {
    const { multipliers } = this.subproblem;
    let slope = 0;
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] > 0) slope += multipliers[i] * this.slopeOf(point.gradients, i);
    }
    return slope;
  }

  /** Leaves out the variables whose residual is only rounding: their noise would drown a slope that is fading. */
  private slopeOf(gradients: Float64Array, piece: number): number {
    const { direction } = this;
    const { residual, floor } = this.certificate;
    const n = direction.length;
    let slope = 0;
    for (let j = 0; j < n; j++) if (Math.abs(residual[j]) > floor[j]) slope += gradients[piece * n + j] * direction[j];
    return slope;
  }
}
