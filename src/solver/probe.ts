import { dot } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { Metric } from './metric.ts';
import type { Pieces } from './pieces.ts';
import { Point, type Resolution } from './point.ts';
import { manyRoundings } from './rounding.ts';
import type { Subproblem } from './subproblem.ts';

/** Curvature below this share of a variable's stiffness counts as none. */
const flatness = 1e-11;
/** Multiples of the way come. The first ones stay short of a pole such as that of 1/x. */
const lookBack = [-0.5, -0.999, -4];

/** Looks around a certified point, to tell a minimiser from a place where the certificate holds for another reason. */
export class Probe {
  private readonly probe: Point;
  private readonly direction: Float64Array;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;
  private readonly certificate: Certificate;

  constructor(
    pieces: Pieces,
    metric: Metric,
    subproblem: Subproblem,
    certificate: Certificate,
    resolution: Resolution,
  ) {
    this.metric = metric;
    this.subproblem = subproblem;
    this.certificate = certificate;
    this.probe = new Point(pieces, resolution);
    this.direction = new Float64Array(pieces.dimension);
  }

  /** Whether the domain ends within rounding of the point. The slopes there are so steep that f has no digits left. */
  touchesEdge(point: Point, fall: number): boolean {
    if (this.certificate.noise <= 1e-6 * Math.max(Math.abs(point.value), Math.min(fall, 1))) return false;
    const { direction } = this;
    for (let j = 0; j < direction.length; j++) {
      direction[j] = manyRoundings * Math.abs(point.x[j]) * Math.sign(this.certificate.residual[j]);
    }
    return !this.visit(point, 1);
  }

  /**
   * Whether the slope has only faded below rounding, as that of exp(x) does. At a minimiser, Σαᵢfᵢ either rises both
   * ways along a line or, being analytic, is constant on it. A line on which it rises behind the point, while f never
   * rises ahead, has its infimum at infinity. The line tried is the flat part of the way from `origin`.
   */
  recedes(point: Point, origin: Float64Array, fall: number): boolean {
    if (!this.findFlatWay(point, origin)) return false;
    const { direction } = this;
    const { hessian } = this.metric;
    const n = direction.length;
    let curved = 0;
    let noise = 0;
    for (let j = 0; j < n; j++) {
      curved += Math.abs(hessian[j * n + j]) * direction[j] * direction[j];
      noise += this.certificate.floor[j] * Math.abs(direction[j]);
    }
    noise += 4 * manyRoundings * curved;
    const here = Math.abs(dot(direction, this.certificate.residual));
    // So far out that rounding in the curved directions has swallowed a slope that was plain to see on the way.
    const swallowed = fall > 1e-3 * Math.abs(point.value) && curved > 1e10 * fall;
    if (!swallowed && !this.risesBehind(point, 100 * (noise + here))) return false;
    for (let length = 4; length > 0.01; length /= 4) {
      if (!this.visit(point, length)) continue;
      const valueNoise = 16 * this.probe.noise[this.probe.top] + 4 * (this.certificate.noise + noise);
      return this.slope() <= noise + here && this.probe.value <= point.value + valueNoise;
    }
    return false;
  }

  /** Inverse iteration: only a direction of U without curvature is held by the lift E alone, and so survives. */
  private findFlatWay(point: Point, origin: Float64Array): boolean {
    const { direction, metric } = this;
    const { workingSet, multipliers } = this.subproblem;
    const n = direction.length;
    metric.factor(flatness);
    workingSet.clear();
    for (let i = 0; i < multipliers.length; i++) if (multipliers[i] > 0) workingSet.add(i, point.gradients);
    if (workingSet.size > n) return false;
    for (let j = 0; j < n; j++) direction[j] = point.x[j] - origin[j];
    for (let round = 0; round < 4; round++) {
      for (let j = 0; j < n; j++) direction[j] *= metric.cholesky.lift[j];
      workingSet.respondInU(direction);
    }
    for (let j = 0; j < n; j++) {
      const way = Math.abs(point.x[j] - origin[j]);
      if (way > 1e-6 * this.certificate.scale[j] && Math.abs(direction[j]) > 1e-3 * way) return true;
    }
    return false;
  }

  private risesBehind(point: Point, noise: number): boolean {
    for (const length of lookBack) {
      this.visit(point, length);
      if (!(this.slope() >= -noise)) return true;
    }
    return false;
  }

  private visit(point: Point, length: number): boolean {
    const { probe, direction } = this;
    for (let j = 0; j < direction.length; j++) probe.x[j] = point.x[j] + length * direction[j];
    return probe.evaluate();
  }

  /** The slope of Σαᵢfᵢ along the direction, at the place last visited. */
  private slope(): number {
    const { direction, probe } = this;
    const { multipliers } = this.subproblem;
    let slope = 0;
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] > 0) slope += multipliers[i] * dot(direction, probe.gradients, i * direction.length);
    }
    return slope;
  }
}
