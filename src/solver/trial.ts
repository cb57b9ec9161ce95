// Whether f is lower at a trial point. Near a minimiser the values differ by less than their rounding, and the slopes
// must decide, as in Hager and Zhang's approximate Wolfe conditions (2005). For a convex piece and a move s,
//
//     ∇fᵢ(x)ᵀs ≤ fᵢ(x + s) − fᵢ(x) ≤ ∇fᵢ(x + s)ᵀs.

import { dot } from '../numerics/vectors.ts';
import type { Iterate } from './iterate.ts';
import type { KktResidual } from './kktResidual.ts';

/** A shortcut: the values alone decide where the fall is this many times what is wanted, and that this many times their noise. */
const plainFall = { overWanted: 25, overNoise: 1e4 };
/** A pole is suspected only this many times the noise outside those bounds, on a move of this share of x's scale. */
const pole = { overNoise: 1e6, leastMove: 1e-3 };
/** A change is put down to rounding if it misses its bounds by these multiples of their width, itself and the noise. */
const unexplained = { ofWidth: 10, ofChange: 0.1, ofNoise: 0.25 };

/** The iterate and a candidate for the next one, and the judgement between them. */
export class Trial {
  current: Iterate;
  candidate: Iterate;
  /** From the iterate to the candidate, after rounding. */
  readonly move: Float64Array;

  constructor(
    current: Iterate,
    candidate: Iterate,
    private readonly multipliers: Float64Array,
    private readonly kkt: KktResidual,
  ) {
    this.current = current;
    this.candidate = candidate;
    this.move = new Float64Array(current.x.length);
  }

  /** Puts the candidate at `length` times `step` from a point, which may be itself. False outside the domain. */
  place(from: Iterate, length: number, step: Float64Array): boolean {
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
    const plainly = fall > plainFall.overWanted * wanted && wanted > plainFall.overNoise * this.kkt.noise;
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
      const change = candidate.values[i] - current.values[i] + pole.overNoise * (current.noise[i] + candidate.noise[i]);
      if (change >= dot(move, current.gradients, i * n) || change >= dot(move, candidate.gradients, i * n)) continue;
      for (let j = 0; j < n; j++) if (Math.abs(move[j]) > pole.leastMove * this.kkt.scale[j]) return true;
    }
    return false;
  }

  /** Where even the slopes cannot show f falling, it is enough that it does not rise and that Σαᵢfᵢ gains. */
  private isLowerBySlopes(wanted: number): boolean {
    const { current, candidate, move, multipliers, kkt } = this;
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
    return highestSure <= -wanted && weightedChange <= kkt.gap + kkt.slopeError(move);
  }

  /** The change in a piece over the move. The slopes at the two ends bound it, and stand in where rounding hides it. */
  private change(piece: number): number {
    const { current, candidate, move } = this;
    const low = dot(move, current.gradients, piece * move.length);
    const high = dot(move, candidate.gradients, piece * move.length);
    const change = candidate.values[piece] - current.values[piece];
    const outside = Math.max(low - change, change - high);
    const width = Math.abs(high - low);
    const noise = current.noise[piece] + candidate.noise[piece];
    const explained = Math.max(
      unexplained.ofWidth * width,
      unexplained.ofChange * Math.abs(change),
      unexplained.ofNoise * noise,
    );
    if (outside > explained) this.recordNoise(piece, outside);
    return width <= noise || (outside > noise && high > low) ? (low + high) / 2 : change;
  }

  /** A change that convexity rules out is cancellation inside the piece, which later tests must allow for. */
  private recordNoise(piece: number, error: number): void {
    const { observedNoise } = this.current.resolution;
    observedNoise[piece] = Math.max(observedNoise[piece], error);
  }
}
