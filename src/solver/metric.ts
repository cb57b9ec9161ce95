import { FlooredCholesky } from '../numerics/flooredCholesky.ts';
import { clear, copy, dot } from '../numerics/vectors.ts';
import type { Pieces } from './pieces.ts';
import type { Point } from './point.ts';
import { fewRoundings, underflow } from './rounding.ts';

/**
 * The curvature of the model: M = Σwᵢ∇²fᵢ, with each pivot lifted to at least μ times its variable's stiffness.
 * Where M has curvature of its own the step is Newton's; where it has none, the step in xⱼ is at most about |xⱼ|/μ.
 */
export class Metric {
  /** M. */
  readonly hessian: Float64Array;
  /** The w that M was built with. */
  readonly weights: Float64Array;
  /** Mⱼⱼ plus the steepest slope in xⱼ per unit of xⱼ. It follows the units of f and of each variable. */
  readonly stiffness: Float64Array;
  /** The stiffness at the start of the solve. */
  readonly firstStiffness: Float64Array;
  readonly cholesky: FlooredCholesky;
  private readonly floors: Float64Array;
  private readonly whitened: Float64Array;
  private readonly pieces: Pieces;

  constructor(pieces: Pieces) {
    const n = pieces.dimension;
    this.pieces = pieces;
    this.hessian = new Float64Array(n * n);
    this.weights = new Float64Array(pieces.count);
    this.stiffness = new Float64Array(n);
    this.firstStiffness = new Float64Array(n);
    this.floors = new Float64Array(n);
    this.whitened = new Float64Array(n);
    this.cholesky = new FlooredCholesky(n);
  }

  update(point: Point, weights: Float64Array, damping: number): void {
    const { hessian, stiffness } = this;
    const { x, gradients } = point;
    const n = x.length;
    copy(this.weights, weights);
    this.pieces.hessian(x, weights, hessian);
    for (let j = 0; j < n; j++) {
      if (!Number.isFinite(hessian[j * n + j])) hessian.fill(0);
    }
    for (let j = 0; j < n; j++) {
      let steepest = 0;
      for (let at = j; at < gradients.length; at += n) {
        if (Math.abs(gradients[at]) > steepest) steepest = Math.abs(gradients[at]);
      }
      stiffness[j] = Math.abs(hessian[j * n + j]) + steepest / Math.max(Math.abs(x[j]), 1);
    }
    this.factor(damping);
  }

  /** Factors M with the damping μ, times the present stiffness or some other. */
  factor(damping: number, stiffness = this.stiffness): void {
    const { hessian, floors } = this;
    const n = floors.length;
    for (let j = 0; j < n; j++) {
      const pivotNoise = fewRoundings * n * hessian[j * n + j];
      // Nothing depends on a variable without stiffness, so any floor will do.
      floors[j] = stiffness[j] > underflow ? Math.max(damping * stiffness[j], pivotNoise, underflow) : 1;
    }
    this.cholesky.factor(hessian, floors);
  }

  /** gᵀ(LLᵀ)⁻¹g: twice what Newton's step gains against the gradient g. */
  newtonDecrease(gradient: Float64Array): number {
    this.cholesky.solveLower(gradient, 0, this.whitened);
    return dot(this.whitened, this.whitened);
  }

  /** The squared length of a step, with each variable weighted by its stiffness. */
  size(step: Float64Array): number {
    let size = 0;
    for (let j = 0; j < step.length; j++) size += this.stiffness[j] * step[j] * step[j];
    return size;
  }

  /** dᵀ∇²fᵢ(x)d for one piece. It borrows the room of M, which then needs an `update`. */
  curvatureAlong(direction: Float64Array, x: Float64Array, piece: number): number {
    const n = direction.length;
    clear(this.weights);
    this.weights[piece] = 1;
    this.pieces.hessian(x, this.weights, this.hessian);
    let curvature = 0;
    for (let j = 0; j < n; j++) curvature += direction[j] * dot(direction, this.hessian, j * n);
    return curvature;
  }

  /** Whether a piece that has since lost most of its weight may be what M is made of. */
  outweighs(multipliers: Float64Array): boolean {
    for (let i = 0; i < multipliers.length; i++) if (this.weights[i] > 4 * multipliers[i]) return true;
    return false;
  }

  /** Whether some variable has lost most of the stiffness that it had at the start. */
  hasFaded(): boolean {
    for (let j = 0; j < this.stiffness.length; j++) if (this.stiffness[j] < 1e-3 * this.firstStiffness[j]) return true;
    return false;
  }

  /** Whether every pivot of M itself is at least `share` of its variable's stiffness, now and at the start. */
  isCurved(share: number): boolean {
    const { pivots, lift } = this.cholesky;
    for (let j = 0; j < lift.length; j++) {
      if (lift[j] > 0 || pivots[j] < share * Math.max(this.stiffness[j], this.firstStiffness[j])) return false;
    }
    return true;
  }
}
