import { dot } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { Point } from './point.ts';

/** The iterate and a candidate for the next one, and the judgement between them. */
export class Trial {
  current: Point;
  candidate: Point;
  /** From the iterate to the candidate, after rounding. */
  readonly move: Float64Array;
  private readonly multipliers: Float64Array;
  private readonly certificate: Certificate;

  constructor(current: Point, candidate: Point, multipliers: Float64Array, certificate: Certificate) {
    this.current = current;
    this.candidate = candidate;
    this.multipliers = multipliers;
    this.certificate = certificate;
    this.move = new Float64Array(current.x.length);
  }

  /** Puts the candidate at `length` times `step` from a point, which may be itself. False outside the domain. */
  place(from: Point, length: number, step: Float64Array): boolean {
    const { current, candidate, move } = this;
    for (let j = 0; j < move.length; j++) {
      candidate.x[j] = from.x[j] + length * step[j];
      move[j] = candidate.x[j] - current.x[j];
    }
    return candidate.evaluate();
  }

  /** Makes the candidate the iterate if f is lower there by `wanted`, as far as rounding lets anyone tell. */
  acceptIfLower(wanted: number): boolean {
    const { current, candidate } = this;
    const fall = current.value - candidate.value;
    const plainly = fall > 25 * wanted && wanted > 1e4 * this.certificate.noise;
    if (this.crossesPole() || !(plainly || this.isLowerBySlopes(wanted))) return false;
    this.current = candidate;
    this.candidate = current;
    return true;
  }

  /** Whether a piece fell faster than its slope at either end, as 1/x does on a step across 0, out of its domain. */
  private crossesPole(): boolean {
    const { current, candidate, move } = this;
    const n = move.length;
    for (let i = 0; i < current.values.length; i++) {
      const change = candidate.values[i] - current.values[i] + 1e6 * (current.noise[i] + candidate.noise[i]);
      if (change >= dot(move, current.gradients, i * n) || change >= dot(move, candidate.gradients, i * n)) continue;
      for (let j = 0; j < n; j++) if (Math.abs(move[j]) > 1e-3 * this.certificate.scale[j]) return true;
    }
    return false;
  }

  /** Where even the slopes cannot show f falling, it is enough that it does not rise and that Σαᵢfᵢ gains. */
  private isLowerBySlopes(wanted: number): boolean {
    const { current, candidate, move, multipliers, certificate } = this;
    let highest = -Infinity;
    let highestSure = -Infinity;
    let weightedChange = 0;
    for (let i = 0; i < multipliers.length; i++) {
      const change = this.change(i);
      highest = Math.max(highest, current.levels[i] + change);
      highestSure = Math.max(highestSure, current.levels[i] + change - current.noise[i] - candidate.noise[i]);
      weightedChange += multipliers[i] * change;
    }
    if (highest < -wanted) return true;
    let allowance = certificate.gap;
    for (let j = 0; j < move.length; j++) allowance += certificate.floor[j] * Math.abs(move[j]);
    return highestSure <= -wanted && weightedChange <= allowance;
  }

  /**
   * The change in a piece over the move. By convexity it lies between the slopes at the two ends. Those are the better
   * guide once rounding blurs the values, and whatever lies far outside them is rounding error, caught in the act.
   */
  private change(piece: number): number {
    const { current, candidate, move } = this;
    const { observedNoise } = current.resolution;
    const low = dot(move, current.gradients, piece * move.length);
    const high = dot(move, candidate.gradients, piece * move.length);
    const change = candidate.values[piece] - current.values[piece];
    const outside = Math.max(low - change, change - high);
    const width = Math.abs(high - low);
    const noise = current.noise[piece] + candidate.noise[piece];
    if (outside > 10 * width && outside > 0.1 * Math.abs(change) && outside > 0.25 * noise) {
      observedNoise[piece] = Math.max(observedNoise[piece], outside);
    }
    return width <= noise || (outside > noise && high > low) ? (low + high) / 2 : change;
  }
}
