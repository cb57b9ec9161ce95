import { clear, copy } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import { leaveOverflow, nearOverflow } from './leaveOverflow.ts';
import type { LineSearch } from './lineSearch.ts';
import type { Point } from './point.ts';
import { underflow } from './rounding.ts';

/** No minimiser is sought beyond this. */
const horizon = 1e100;
/** A variable that has been as large as s ≤ 1 is resolved down to about this share of s, times the rounding unit. */
const leastShare = 1e-8;

/** What a solve remembers of its way: where it came from, and whether it is still getting anywhere. */
export class Progress {
  readonly start: Float64Array;
  /** Where the last long step began. */
  readonly lastStride: Float64Array;
  startValue = NaN;
  iterations = 0;
  /** The number of iterates in a row that lowered neither f nor the certificate's excess. */
  idle = 0;
  /** Whether the last step was so short, and so much shorter than those before, that M is as good as new. */
  settled = false;
  ranAway = false;
  private lastPredicted = NaN;
  private lowestValue = Infinity;
  private lowestExcess = Infinity;
  private readonly certificate: Certificate;

  constructor(dimension: number, certificate: Certificate) {
    this.certificate = certificate;
    this.start = new Float64Array(dimension);
    this.lastStride = new Float64Array(dimension);
  }

  /** Puts the point at x and evaluates it. False outside the domain. */
  begin(point: Point, x: ArrayLike<number>): boolean {
    for (let j = 0; j < point.x.length; j++) {
      point.x[j] = this.start[j] = this.lastStride[j] = x[j];
      point.resolution.leastSize[j] = leastShare * Math.min(Math.abs(x[j]), 1);
    }
    clear(point.resolution.observedNoise);
    let inDomain = point.evaluate();
    if (point.value > nearOverflow && point.value < Infinity) inDomain = leaveOverflow(point, this.lastStride);
    this.startValue = point.value;
    this.iterations = this.idle = this.lastPredicted = 0;
    this.settled = this.ranAway = false;
    this.lowestValue = this.lowestExcess = Infinity;
    return inDomain;
  }

  /** Notes an iterate whose certificate has just failed. */
  recordIterate({ value }: Point): void {
    const { noise, excess } = this.certificate;
    const gained = value < this.lowestValue - 4 * noise || excess < 0.5 * this.lowestExcess;
    this.idle = gained ? 0 : this.idle + 1;
    if (gained) this.lowestExcess = excess;
    if (value < this.lowestValue) this.lowestValue = value;
  }

  recordStep(current: Point, { origin, originValue, length, predicted, push }: LineSearch): void {
    const { leastSize } = current.resolution;
    const { x } = current;
    let stride = 0;
    for (let j = 0; j < x.length; j++) {
      const size = Math.abs(x[j]);
      if (size > horizon && size > 1e6 * Math.abs(this.start[j])) this.ranAway = true;
      leastSize[j] = Math.max(leastSize[j], leastShare * Math.min(size, 1));
      const change = Math.abs(x[j] - origin[j]) / this.certificate.scale[j];
      if (change > stride) stride = change;
    }
    if (current.value < -horizon * horizon * Math.max(1, Math.abs(this.startValue))) this.ranAway = true;
    // Still under way where the slope underflows, or its square does beside f.
    const vanishing = push > 0 && push < Math.max(1e10 * underflow, 1e-140 * Math.abs(current.value));
    if (stride > 1e-4 && vanishing) this.ranAway = true;
    if (stride > 0.01) copy(this.lastStride, origin);
    const negligible = predicted < 1e-4 * this.lastPredicted;
    this.lastPredicted = predicted;
    this.settled = this.idle === 0 && length === 1 && stride < 1e-5 && negligible;
    this.iterations++;
    this.reviseNoise(current, originValue - current.value);
  }

  /** Observed rounding error holds where it was seen, and is forgotten after a step that it cannot account for. */
  private reviseNoise(point: Point, fall: number): void {
    const { observedNoise } = point.resolution;
    let largest = 0;
    for (let i = 0; i < observedNoise.length; i++) if (observedNoise[i] > largest) largest = observedNoise[i];
    if (largest === 0) return;
    if (fall > 100 * largest) clear(observedNoise);
    point.assess();
  }
}
