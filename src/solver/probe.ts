import { dot } from '../numerics/vectors.ts';
import type { Certificate } from './certificate.ts';
import type { Metric } from './metric.ts';
import type { Point } from './point.ts';
import type { Progress } from './progress.ts';
import { manyRoundings } from './rounding.ts';
import type { Subproblem } from './subproblem.ts';

/** Curvature counts as none below this share of a variable's stiffness, now or at the start. */
const flatness = { now: 1e-11, atStart: 1e-8 };

/** Looks around a certified point, to tell a minimiser from a place where the certificate holds for another reason. */
export class Probe {
  private readonly probe: Point;
  private readonly direction: Float64Array;
  private readonly zero: Float64Array;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;
  private readonly certificate: Certificate;
  private readonly progress: Progress;

  constructor(probe: Point, metric: Metric, subproblem: Subproblem, certificate: Certificate, progress: Progress) {
    this.probe = probe;
    this.metric = metric;
    this.subproblem = subproblem;
    this.certificate = certificate;
    this.progress = progress;
    this.direction = new Float64Array(probe.x.length);
    this.zero = new Float64Array(probe.x.length);
  }

  /** Whether the domain ends within rounding of the point, where curvature without bound can excuse any slope. */
  touchesEdge(point: Point): boolean {
    const { direction, certificate, progress } = this;
    const fall = progress.startValue - point.value;
    const blurred = certificate.noise > 1e-6 * Math.max(Math.abs(point.value), Math.min(fall, 1));
    if (!blurred && progress.idle === 0) return false;
    for (let j = 0; j < direction.length; j++) {
      const size = Math.abs(point.x[j]) + point.resolution.leastSize[j];
      direction[j] = manyRoundings * size * Math.sign(certificate.residual[j]);
    }
    const sloped = dot(direction, certificate.residual) > 0.1 * certificate.noise;
    return sloped && !(this.visit(point, 1) && this.visit(point, -1));
  }

  /**
   * Whether the slope has only faded below rounding, as that of exp(x) does. At a minimiser, Σαᵢfᵢ either rises both
   * ways along a line or, being analytic, is constant on it. A line on which it rises behind the point, while f never
   * rises ahead, has its infimum at infinity. The lines tried are the ways that the solve came.
   */
  recedes(point: Point): boolean {
    const { start, lastStride, iterations } = this.progress;
    if (this.recedesFrom(start, point) || (iterations > 1 && this.recedesFrom(lastStride, point))) return true;
    // A rule that separates data does so at any multiple of itself.
    return this.metric.hasFaded() && this.aim(this.zero, point) && this.fallsForEver(point);
  }

  private recedesFrom(origin: Float64Array, point: Point): boolean {
    const { metric } = this;
    if (!this.aim(origin, point)) return false;
    if (metric.hasFaded()) {
      if (this.fallsForEver(point)) return true;
      // Where the slope cancels inside a piece, as in log(1 + eˣ) − x, only the start shows how little is left.
      metric.factor(flatness.atStart, metric.firstStiffness);
      if (this.keepFlatPart(origin, point) && this.fallsForEver(point)) return true;
      this.aim(origin, point);
    }
    metric.factor(flatness.now);
    return this.keepFlatPart(origin, point) && this.fallsForEver(point);
  }

  /** Takes the way from `origin` as the direction. False if that is too short to tell anything. */
  private aim(origin: Float64Array, point: Point): boolean {
    for (let j = 0; j < origin.length; j++) this.direction[j] = point.x[j] - origin[j];
    return this.coversWay(origin, point);
  }

  /** Inverse iteration: only a direction of U without curvature is held by the lift E alone, and so survives. */
  private keepFlatPart(origin: Float64Array, point: Point): boolean {
    const { direction } = this;
    const { lift } = this.metric.cholesky;
    const { workingSet, multipliers } = this.subproblem;
    workingSet.clear();
    for (let i = 0; i < multipliers.length; i++) if (multipliers[i] > 0) workingSet.add(i, point.gradients);
    for (let round = 0; round < 4; round++) {
      for (let j = 0; j < direction.length; j++) direction[j] *= lift[j];
      workingSet.respondInU(direction);
    }
    return this.coversWay(origin, point);
  }

  private coversWay(origin: Float64Array, point: Point): boolean {
    for (let j = 0; j < origin.length; j++) {
      const way = Math.abs(point.x[j] - origin[j]);
      if (way > 1e-6 * this.certificate.scale[j] && Math.abs(this.direction[j]) > 1e-3 * way) return true;
    }
    return false;
  }

  private fallsForEver(point: Point): boolean {
    const { direction, certificate } = this;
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
    // So far out that rounding in the curved directions has swallowed a slope that was plain to see on the way.
    const fall = this.progress.startValue - point.value;
    const swallowed = fall > 1e-3 * Math.abs(point.value) && curved > 1e10 * fall && curved < 1e6 * curvedAtFirst;

    let reach = 4;
    while (!(this.visit(point, reach) && Number.isFinite(this.slope()))) if ((reach /= 4) < 0.01) return false;
    const farBehind = this.descentAt(point, -reach, noise);
    // The second look stays short of a pole, such as that of 1/x.
    if (!swallowed && farBehind === 0 && this.descentAt(point, -Math.min(reach, 0.999), noise) === 0) return false;
    // A slope that levels off behind is made of terms that cancel ahead, and there they leave their rounding.
    if (farBehind < 4 * this.descentAt(point, -reach / 2, noise)) noise += 1e-13 * farBehind;
    return this.staysLow(point, reach, noise);
  }

  private staysLow(point: Point, length: number, noise: number): boolean {
    const { probe, direction } = this;
    this.visit(point, length);
    if (this.slope() > noise) return false;
    if (probe.value - point.value <= 16 * probe.noise[probe.top] + 4 * this.certificate.noise) return true;
    // A piece that has taken over puts an end to the fall, unless it owes that to the error of the direction.
    let slope = 0;
    for (let j = 0; j < direction.length; j++) {
      const term = direction[j] * probe.gradients[probe.top * direction.length + j];
      slope += term - 1e-10 * Math.abs(term);
    }
    return slope <= noise;
  }

  /**
   * How steeply Σαᵢfᵢ falls along the direction, `length` times the direction away, or 0 if that may be noise. Overflow
   * counts as steep. A slope that the values could show must show in them: it may be the error of a finite difference.
   */
  private descentAt(point: Point, length: number, noise: number): number {
    const { probe } = this;
    const { multipliers } = this.subproblem;
    this.visit(point, length);
    const descent = -this.slope();
    if (Number.isNaN(descent)) return Infinity;
    let rise = 0;
    for (let i = 0; i < multipliers.length; i++) {
      if (multipliers[i] === 0) continue;
      rise += multipliers[i] * (probe.values[i] - point.values[i] - 100 * (probe.noise[i] + point.noise[i]));
    }
    const borneOut = !(rise <= 0) || descent < 1e-3 * this.certificate.noise;
    return descent > 100 * noise && borneOut ? descent : 0;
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
