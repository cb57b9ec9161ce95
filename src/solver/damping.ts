import { clear, copy } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { LineSearch } from './lineSearch.ts';
import type { Metric } from './metric.ts';

/** Small enough to leave Newton's step alone, and large enough that rounding moves nothing along a flat direction. */
export const restingDamping = 1e-6;
/** A first step from an arbitrary start must not fling x far along a direction without curvature. */
const coldDamping = 1e-3;

/** Learns from each line search how much curvature the next model needs. */
export class Damping {
  /** μ. */
  value = restingDamping;
  /** The weights of the Hessians in the next M. */
  readonly weights: Float64Array;
  /** Extra weight on pieces whose domain cut a step short. It fades with the residual. */
  private readonly walls: Float64Array;
  private readonly metric: Metric;
  private readonly certificate: Certificate;

  constructor(count: number, metric: Metric, certificate: Certificate) {
    this.metric = metric;
    this.certificate = certificate;
    this.weights = new Float64Array(count);
    this.walls = new Float64Array(count);
  }

  /** With no multipliers to go by, every piece lends its curvature to the first step. */
  reset(multipliers: Float64Array | null): void {
    this.value = multipliers ? restingDamping : coldDamping;
    clear(this.walls);
    if (multipliers) copy(this.weights, multipliers);
    else this.weights.fill(1 / this.weights.length);
  }

  adapt(line: LineSearch, multipliers: Float64Array): void {
    const { weights, walls } = this;
    const short = line.length < 1;
    const fade = (short ? 1 : 0.25) * (line.pushRatio < 1 ? line.pushRatio : 1);
    // After a short step the old multipliers still say something about what lies ahead.
    const kept = short ? 0.5 : 0;
    for (let i = 0; i < weights.length; i++) {
      weights[i] = kept * (weights[i] - walls[i]) + (1 - kept) * multipliers[i];
      walls[i] *= fade;
    }
    if (!short) this.relax(line);
    else if (!this.leanOnWalls(line)) this.tighten(line);
    for (let i = 0; i < weights.length; i++) weights[i] = Math.max(weights[i], 0) + walls[i];
  }

  private relax({ direction, length, predicted }: LineSearch): void {
    if (this.value > restingDamping) {
      this.value = Math.max(restingDamping, this.value / (10 * length));
      return;
    }
    const { lift } = this.metric.cholesky;
    let heldBack = 0;
    let rounding = 0;
    for (let j = 0; j < lift.length; j++) {
      heldBack += lift[j] * direction[j] * direction[j];
      rounding += this.certificate.floor[j] * Math.abs(direction[j]);
    }
    if (heldBack > 1e-3 * predicted && heldBack > rounding) this.value /= 100 * length;
  }

  /** Aims at the μ that would have given the shortened step by itself. */
  private tighten({ direction, length, predicted }: LineSearch): void {
    const felt = (predicted - this.certificate.gap) / this.metric.size(direction) || 0;
    this.value = Math.min(1e12, Math.max(this.value, felt) / Math.max(length, 1e-6));
  }

  /**
   * Near the edge of its domain, a logarithm or a root curves sharply across the edge and little along it. So more of
   * its Hessian turns the next step along the edge, where a larger μ would only shorten it until the solve jams.
   */
  private leanOnWalls({ origin, direction, length, predicted, outOfDomain }: LineSearch): boolean {
    if (length === 0) return false;
    let leaned = false;
    for (let i = 0; i < outOfDomain.length; i++) {
      if (!outOfDomain[i]) continue;
      const weight = predicted / (length * this.metric.curvatureAlong(direction, origin, i));
      if (!(weight > 0 && weight < Infinity)) continue;
      leaned ||= weight > 0.1 * (this.walls[i] + this.weights[i]);
      this.walls[i] += weight;
    }
    return leaned;
  }
}
