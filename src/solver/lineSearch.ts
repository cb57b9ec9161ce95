import { addMultiple, copy, dot, largestEntry } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { Metric } from './metric.ts';
import type { Pieces } from './pieces.ts';
import { Point, type Resolution } from './point.ts';
import type { Subproblem } from './subproblem.ts';

/** The share of the predicted decrease that a step must achieve. */
const sufficient = 0.01;
const maxReturns = 6;
const longestExtension = 4096;

/** Holds the iterate, and moves it along the subproblem's step. */
export class LineSearch {
  current: Point;
  /** The α of the last search. */
  readonly multipliers: Float64Array;
  /** The multiple of the step that the last search took; 0 if it found none. */
  length = 0.5;
  /** The decrease of the linearised maximum over the whole step. */
  predicted = 0.5;
  readonly direction: Float64Array;
  /** Where the last search began, and f there. */
  readonly origin: Float64Array;
  originValue = NaN;
  /** After backtracking: 1 for each piece that was undefined at the nearest point rejected. */
  readonly outOfDomain: Uint8Array;
  private lastPush = Infinity;
  private trial: Point;
  private readonly move: Float64Array;
  private readonly bends: Float64Array;
  private readonly correction: Float64Array;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;
  private readonly certificate: Certificate;
  private readonly resolution: Resolution;

  constructor(
    pieces: Pieces,
    metric: Metric,
    subproblem: Subproblem,
    certificate: Certificate,
    resolution: Resolution,
  ) {
    this.subproblem = subproblem;
    this.certificate = certificate;
    this.resolution = resolution;
    this.current = new Point(pieces, resolution);
    this.trial = new Point(pieces, resolution);
    this.multipliers = subproblem.multipliers;
    this.bends = new Float64Array(pieces.count);
    this.correction = new Float64Array(pieces.dimension);
    this.metric = metric;
    this.direction = subproblem.step;
    this.origin = new Float64Array(pieces.dimension);
    this.outOfDomain = new Uint8Array(pieces.count);
    this.move = new Float64Array(pieces.dimension);
  }

  reset(): void {
    this.length = 0;
  }

  search(): void {
    const { direction, certificate } = this;
    copy(this.origin, this.current.x);
    this.originValue = this.current.value;
    this.predicted = certificate.gap + Math.max(0, -dot(direction, certificate.residual));
    const firstSlope = this.slope(this.current);
    // A longer step overshoots wherever Newton's was right. If that kept the residual up, a plain step must mend it.
    const push = largestEntry(certificate.residual);
    const mending = this.length > 1 && this.length < longestExtension && push > 0.9 * this.lastPush;
    this.lastPush = push;
    this.length = 1;
    if (!this.tryStep()) this.backtrack();
    if (this.length === 0 || !(firstSlope < 0)) return;
    const share = this.slope(this.current) / firstSlope;
    if (this.length === 1 && share > 0.25 && !mending) this.extend();
    const overshot = this.length === 1 ? share < -0.5 : this.length < longestExtension;
    if (overshot && -firstSlope > certificate.gap) this.centre(-0.1 * firstSlope);
  }

  private backtrack(): void {
    for (let tries = 0; tries < 60; tries++) {
      const { values } = this.trial;
      for (let i = 0; i < values.length; i++) this.outOfDomain[i] = Number.isNaN(values[i]) ? 1 : 0;
      this.length *= tries < 2 ? 0.5 : 0.25;
      if (this.tryStep()) return;
    }
    this.length = 0;
  }

  /**
   * Bisects until the slope is gentle. Seen from afar, a logistic or a smoothed absolute value is a kink, and only from
   * inside its bend does the next Hessian know of it.
   */
  private centre(gentle: number): void {
    let reach = this.length < 0.25 ? 2 * this.length : this.length / 2;
    for (let tries = 0; tries < 60; tries++, reach /= 2) {
      const slope = this.slope(this.current);
      if (Math.abs(slope) <= gentle || !this.stepAlong(slope < 0 ? reach : -reach)) return;
      if (this.improves(0)) this.accept();
      else if (this.slope(this.trial) * slope > 0) return;
    }
  }

  private tryStep(): boolean {
    const wanted = sufficient * this.length * this.predicted;
    if (!this.stepAlong(this.length)) return false;
    for (let returns = 0; !this.improves(wanted); returns++) {
      if (returns === maxReturns || !this.returnToTrack(returns)) return false;
    }
    this.accept();
    return true;
  }

  /** A straight step leaves a curved track, and may raise f however good it is. This adds the V-step back. */
  private returnToTrack(returns: number): boolean {
    const { current, trial, bends, correction, move, direction, length } = this;
    const { workingSet } = this.subproblem;
    if (workingSet.size === 1) return false;
    for (let i = 0; i < bends.length; i++) {
      bends[i] = trial.values[i] - current.values[i] - length * dot(direction, current.gradients, i * move.length);
    }
    workingSet.equalise(bends, correction);
    // The V-steps must shrink fast, or the step was too long for them to find the track.
    if (!(this.metric.size(correction) < 0.05 ** returns * this.metric.size(move))) return false;
    addMultiple(trial.x, 1, correction);
    return this.evaluateTrial();
  }

  /** Doubles the step while the slope lasts. Newton's method alone crawls down an exponential or a quartic. */
  private extend(): void {
    while (this.length < longestExtension && this.isFalling(this.current)) {
      if (!this.stepAlong(this.length) || !this.improves(0)) return;
      this.accept();
      this.length *= 2;
    }
  }

  private isFalling(point: Point): boolean {
    const slope = this.slope(point);
    return slope < 0 && this.pieceSlope(point, point.top) < 0.1 * slope;
  }

  /** The slope of Σαᵢfᵢ along the step. */
  private slope(point: Point): number {
    const { multipliers } = this;
    let slope = 0;
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] > 0) slope += multipliers[i] * this.pieceSlope(point, i);
    }
    return slope;
  }

  /** Leaves out the variables whose residual is only rounding: their noise would drown a slope that is fading. */
  private pieceSlope({ gradients }: Point, piece: number): number {
    const { direction } = this;
    const { residual, floor } = this.certificate;
    const n = direction.length;
    let slope = 0;
    for (let j = 0; j < n; j++) if (Math.abs(residual[j]) > floor[j]) slope += gradients[piece * n + j] * direction[j];
    return slope;
  }

  private stepAlong(length: number): boolean {
    const { current, trial, direction } = this;
    for (let j = 0; j < direction.length; j++) trial.x[j] = current.x[j] + length * direction[j];
    return this.evaluateTrial();
  }

  private evaluateTrial(): boolean {
    const { current, trial, move } = this;
    for (let j = 0; j < move.length; j++) move[j] = trial.x[j] - current.x[j];
    return trial.evaluate();
  }

  /** Whether f is lower by `wanted` at the trial point, or else is lower as far as rounding lets anyone tell. */
  private improves(wanted: number): boolean {
    const { current, trial, move, multipliers } = this;
    if (this.crossesPole()) return false;
    const fall = current.value - trial.value;
    if (fall > wanted && fall > 1e6 * this.certificate.noise && fall > 0.25 * this.predicted) return true;
    let highest = -Infinity;
    let highestSure = -Infinity;
    let weightedChange = 0;
    for (let i = 0; i < multipliers.length; i++) {
      const change = this.change(i);
      highest = Math.max(highest, current.levels[i] + change);
      highestSure = Math.max(highestSure, current.levels[i] + change - current.noise[i] - trial.noise[i]);
      weightedChange += multipliers[i] * change;
    }
    if (highest < -wanted) return true;
    let allowance = this.certificate.gap;
    for (let j = 0; j < move.length; j++) allowance += this.certificate.floor[j] * Math.abs(move[j]);
    return highestSure <= -wanted && weightedChange <= allowance;
  }

  /** Whether a piece fell faster than its slope at either end, as 1/x does on a step across 0, out of its domain. */
  private crossesPole(): boolean {
    const { current, trial, move } = this;
    const n = move.length;
    for (let i = 0; i < current.values.length; i++) {
      const change = trial.values[i] - current.values[i] + 1e6 * (current.noise[i] + trial.noise[i]);
      if (change >= dot(move, current.gradients, i * n) || change >= dot(move, trial.gradients, i * n)) continue;
      for (let j = 0; j < n; j++) if (Math.abs(move[j]) > 1e-3 * this.certificate.scale[j]) return true;
    }
    return false;
  }

  /**
   * The change in a piece over the move. By convexity it lies between the slopes at the two ends. Those are the better
   * guide once rounding blurs the values, and whatever lies outside them is rounding error, caught in the act.
   */
  private change(piece: number): number {
    const { current, trial, move } = this;
    const { observedNoise } = this.resolution;
    const low = dot(move, current.gradients, piece * move.length);
    const high = dot(move, trial.gradients, piece * move.length);
    const change = trial.values[piece] - current.values[piece];
    const outside = Math.max(low - change, change - high);
    const width = Math.abs(high - low);
    const noise = current.noise[piece] + trial.noise[piece];
    if (outside > 10 * width && outside > 0.1 * Math.abs(change) && outside > 0.25 * noise) {
      observedNoise[piece] = Math.max(observedNoise[piece], outside);
    }
    if (width <= noise || (outside > noise && high > low)) return (low + high) / 2;
    return change;
  }

  private accept(): void {
    const { current } = this;
    this.current = this.trial;
    this.trial = current;
  }
}
