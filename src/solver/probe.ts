import { dot } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { Metric } from './metric.ts';
import type { Pieces } from './pieces.ts';
import { Point, type Resolution } from './point.ts';
import { fewRoundings, manyRoundings } from './rounding.ts';
import type { Subproblem } from './subproblem.ts';

/** Curvature below this share of a variable's stiffness counts as none. */
const flatness = 1e-11;
/** The same, of its stiffness at the start. */
const fadedness = 1e-8;
/** Multiples of the way come. The first stays short of a pole such as that of 1/x. */
const lookBack = [-0.999, -4];

/** Looks around a certified point, to tell a minimiser from a place where the certificate holds for another reason. */
export class Probe {
  private readonly probe: Point;
  private readonly direction: Float64Array;
  private readonly resolution: Resolution;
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
    this.resolution = resolution;
    this.metric = metric;
    this.subproblem = subproblem;
    this.certificate = certificate;
    this.probe = new Point(pieces, resolution);
    this.direction = new Float64Array(pieces.dimension);
  }

  /** Whether the domain ends within rounding of the point, where curvature without bound can excuse any slope. */
  touchesEdge(point: Point): boolean {
    const { direction } = this;
    for (let j = 0; j < direction.length; j++) {
      const size = Math.abs(point.x[j]) + this.resolution.leastSize[j];
      direction[j] = manyRoundings * size * Math.sign(this.certificate.residual[j]);
    }
    return (
      dot(direction, this.certificate.residual) > 0.1 * this.certificate.noise &&
      !(this.visit(point, 1) && this.visit(point, -1))
    );
  }

  /**
   * Whether the slope has only faded below rounding, as that of exp(x) does. At a minimiser, Σαᵢfᵢ either rises both
   * ways along a line or, being analytic, is constant on it. A line on which it rises behind the point, while f never
   * rises ahead, has its infimum at infinity. The line tried is the flat part of the way from `origin`.
   */
  recedes(point: Point, origin: Float64Array, fall: number): boolean {
    const { metric } = this;
    metric.factor(flatness);
    if (this.findFlatWay(point, origin) && this.fallsForEver(point, fall)) return true;
    // Where the slope cancels inside a piece, as in log(1 + eˣ) − x, only the start shows how much has faded.
    if (!metric.hasFaded()) return false;
    metric.factor(fadedness, metric.firstStiffness);
    return this.findFlatWay(point, origin) && this.fallsForEver(point, fall);
  }

  private fallsForEver(point: Point, fall: number): boolean {
    const { direction, certificate, probe } = this;
    const { hessian, firstStiffness } = this.metric;
    const n = direction.length;
    let curved = 0;
    let curvedAtFirst = 0;
    let noise = Math.abs(dot(direction, certificate.residual));
    for (let j = 0; j < n; j++) {
      curved += Math.abs(hessian[j * n + j]) * direction[j] * direction[j];
      curvedAtFirst += firstStiffness[j] * direction[j] * direction[j];
      noise += certificate.floor[j] * Math.abs(direction[j]);
    }
    noise += 4 * manyRoundings * curved;
    const behind = this.steepestBehind(point);
    // So far out that rounding in the curved directions has swallowed a slope that was plain to see on the way.
    const swallowed = fall > 1e-3 * Math.abs(point.value) && curved > 1e10 * fall && curved < 1e6 * curvedAtFirst;
    if (!swallowed && behind <= 100 * noise) return false;

    let length = 4;
    while (!this.visit(point, length)) if ((length /= 4) < 0.01) return false;
    const ahead = this.slope();
    if (this.gap() > 16 * probe.noise[probe.top] + 4 * (certificate.noise + noise)) return false;
    if (ahead <= noise) return true;
    // What is left of terms that cancel stays as it is, while a true rise steepens.
    if (ahead > Math.min(4 * fewRoundings * behind, 1e-11 * Math.max(1, Math.abs(point.value)))) return false;
    this.visit(point, length / 4);
    return !(ahead > 1.5 * this.slope() && this.slope() > 0);
  }

  /** Inverse iteration: only a direction of U without curvature is held by the lift E alone, and so survives. */
  private findFlatWay(point: Point, origin: Float64Array): boolean {
    const { direction, metric } = this;
    const { workingSet, multipliers } = this.subproblem;
    const n = direction.length;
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

  private steepestBehind(point: Point): number {
    let steepest = 0;
    for (const length of lookBack) {
      this.visit(point, length);
      const slope = this.slope();
      steepest = Number.isNaN(slope) ? Infinity : Math.max(steepest, -slope);
    }
    return steepest;
  }

  /** How far the other pieces have overtaken those with a multiplier, at the place last visited. */
  private gap(): number {
    const { multipliers } = this.subproblem;
    let highest = -Infinity;
    for (let i = 0; i < multipliers.length; i++)
      if (multipliers[i] > 0) highest = Math.max(highest, this.probe.values[i]);
    return this.probe.value - highest;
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
