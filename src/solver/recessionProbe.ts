import { copy, dot } from '../numerics/vectors.ts';
import type { Metric } from './metric.ts';
import type { Pieces } from './pieces.ts';
import { Point, type Resolution } from './point.ts';
import { manyRoundings } from './rounding.ts';
import type { Subproblem } from './subproblem.ts';

/** Curvature below this share of a variable's stiffness counts as none. */
const flatness = 1e-11;

/**
 * Tells a minimiser from a point where the slope has merely faded below rounding, as that of exp(x) does.
 *
 * At a minimiser, Σαᵢfᵢ either rises both ways along a line or, being analytic, is constant on it. A line on which it
 * rises behind x while f never rises ahead shows that the infimum lies at infinity.
 */
export class RecessionProbe {
  private readonly probe: Point;
  private readonly direction: Float64Array;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;

  constructor(pieces: Pieces, metric: Metric, subproblem: Subproblem, resolution: Resolution) {
    this.metric = metric;
    this.subproblem = subproblem;
    this.probe = new Point(pieces, resolution);
    this.direction = new Float64Array(pieces.dimension);
  }

  /** Tries the flat part of the way from `origin` to the point, over which f fell by `fall`. */
  recedes(point: Point, multipliers: Float64Array, origin: Float64Array, fall: number): boolean {
    const { direction } = this;
    for (let j = 0; j < direction.length; j++) direction[j] = point.x[j] - origin[j];
    if (!this.keepFlatPart(point, multipliers)) return false;
    const curved = this.curvedSize();
    const sloped = this.slopedSize(point, multipliers);
    const noise = manyRoundings * (Math.abs(point.value) + 4 * sloped + 16 * curved);
    // So far out that rounding in the curved directions swallowed the slope, which the values then cannot show either.
    const swallowed = fall > 1e3 * manyRoundings * Math.abs(point.value) && curved > 1e10 * fall;
    if (!swallowed && this.rise(point, multipliers, -4) <= 100 * noise) return false;
    for (let length = 4; length > 0.01; length /= 4) {
      const rise = this.rise(point, multipliers, length);
      if (Number.isFinite(rise)) return rise <= noise && this.probe.value - point.value <= noise + 1e-9 * sloped;
    }
    return false;
  }

  /** Inverse iteration: only a direction of U without curvature is held by the lift E alone, and so survives. */
  private keepFlatPart(point: Point, multipliers: Float64Array): boolean {
    const { direction, metric, subproblem } = this;
    const { workingSet } = subproblem;
    metric.factor(flatness);
    workingSet.clear();
    for (let i = 0; i < multipliers.length; i++) if (multipliers[i] > 0) workingSet.add(i, point.gradients);
    const before = dot(direction, direction);
    for (let round = 0; round < 4; round++) {
      for (let j = 0; j < direction.length; j++) direction[j] *= metric.cholesky.lift[j];
      workingSet.respondInU(direction);
    }
    return dot(direction, direction) > 1e-24 * before;
  }

  /** How much Σαᵢfᵢ rises over `length` times the direction. */
  private rise(point: Point, multipliers: Float64Array, length: number): number {
    const { probe, direction } = this;
    copy(probe.x, point.x);
    for (let j = 0; j < direction.length; j++) probe.x[j] += length * direction[j];
    probe.evaluate();
    let rise = 0;
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] > 0) rise += multipliers[i] * (probe.values[i] - point.values[i]);
    }
    return rise;
  }

  /** The size of the quadratic terms that cancel along the direction. */
  private curvedSize(): number {
    const { direction } = this;
    const n = direction.length;
    let size = 0;
    for (let j = 0; j < n; j++) size += Math.abs(this.metric.hessian[j * n + j]) * direction[j] * direction[j];
    return size;
  }

  /** The size of the linear terms that cancel along the direction. */
  private slopedSize(point: Point, multipliers: Float64Array): number {
    const { direction } = this;
    const n = direction.length;
    let size = 0;
    for (let i = 0; i < multipliers.length; i++) {
      for (let j = 0; j < n; j++) {
        size += multipliers[i] * Math.abs(point.gradients[i * n + j]) * (Math.abs(direction[j]) + Math.abs(point.x[j]));
      }
    }
    return size;
  }
}
