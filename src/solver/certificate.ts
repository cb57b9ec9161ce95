import type { Metric } from './metric.ts';
import type { Point } from './point.ts';
import { fewRoundings, manyRoundings, underflow } from './rounding.ts';

/**
 * How near a point and its multipliers α are to optimal: x minimises f if Σαᵢ∇fᵢ = 0 and Σαᵢ(f − fᵢ) = 0. Each is
 * judged against its own rounding error, variable by variable, so that no scale or unit enters.
 */
export class Certificate {
  /** Σαᵢ∇fᵢ. */
  readonly residual: Float64Array;
  /** The rounding error of each entry of the residual. */
  readonly floor: Float64Array;
  /** The length against which a change in xⱼ is small or large. */
  readonly scale: Float64Array;
  /** Σαᵢ(f − fᵢ), less the gaps that rounding explains. */
  gap = NaN;
  /** The rounding error of Σαᵢfᵢ. */
  noise = NaN;
  /** What rounding does not explain, as a decrease of f that it promises. */
  excess = NaN;
  private readonly blur: Float64Array;
  private readonly metric: Metric;

  constructor(dimension: number, metric: Metric) {
    this.metric = metric;
    this.residual = new Float64Array(dimension);
    this.floor = new Float64Array(dimension);
    this.scale = new Float64Array(dimension);
    this.blur = new Float64Array(dimension);
  }

  /** True if both conditions hold to rounding. */
  check(point: Point, multipliers: Float64Array): boolean {
    const { residual, floor } = this;
    const { gradients, levels } = point;
    const n = residual.length;
    this.startFromBlur(point);
    let gap = 0;
    let noise = 0;
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] === 0) continue;
      gap -= multipliers[i] * levels[i];
      noise += multipliers[i] * point.noise[i];
      for (let j = 0; j < n; j++) {
        const term = multipliers[i] * gradients[i * n + j];
        residual[j] += term;
        floor[j] += manyRoundings * Math.abs(term);
      }
    }
    let holds = gap <= noise;
    let excess = holds ? 0 : gap;
    for (let j = 0; j < n; j++) {
      const above = Math.abs(residual[j]) - floor[j];
      if (above <= 0) continue;
      holds = false;
      excess += above * (above / this.metric.stiffness[j]);
    }
    this.gap = gap;
    this.noise = noise;
    this.excess = excess;
    return holds;
  }

  /** Starts the floor at |M| times the blur of x: the change in x that the pieces' arithmetic cannot feel. */
  private startFromBlur(point: Point): void {
    const { residual, floor, scale, blur } = this;
    const { hessian } = this.metric;
    const n = residual.length;
    for (let j = 0; j < n; j++) {
      const size = Math.abs(point.x[j]) + point.resolution.leastSize[j];
      // The terms that cancel inside the gradient of a sum of squares are about √(f·Mⱼⱼ), even at xⱼ = 0. The cap keeps
      // a constant added to f from loosening the test.
      const curvature = hessian[j * n + j];
      const inner = curvature > Math.abs(point.value) ? Math.sqrt(Math.abs(point.value) / curvature) : 1;
      scale[j] = size + inner;
      blur[j] = 2 * fewRoundings * size + manyRoundings * inner;
    }
    for (let j = 0; j < n; j++) {
      let sum = underflow;
      for (let k = 0; k < n; k++) sum += Math.abs(hessian[j * n + k]) * blur[k];
      floor[j] = sum;
      residual[j] = 0;
    }
  }
}
