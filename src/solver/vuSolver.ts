import { clear, copy, norm } from '../numerics/vectors.ts';
import { activePieces, dimensionOfV } from './activeStructure.ts';
import { Certificate } from './certificate.ts';
import { LineSearch } from './lineSearch.ts';
import { Metric } from './metric.ts';
import type { Pieces } from './pieces.ts';
import type { Resolution } from './point.ts';
import { RecessionProbe } from './recessionProbe.ts';
import type { Solution, SolveStatus, Start } from './solution.ts';
import { Subproblem } from './subproblem.ts';

const restingDamping = 1e-6;
const maxIterations = 2000;
/** Iterations in a row without progress, after which rounding is taken to have the last word. */
const patience = 4;
/** An iterate beyond this has run away. */
const horizon = 1e100;

/** Minimises the maximum of smooth convex pieces. One solver serves any number of solves, as the pieces change. */
export class VuSolver {
  readonly x: Float64Array;
  readonly values: Float64Array;
  /** α, for all pieces. */
  readonly multipliers: Float64Array;
  value = NaN;
  private status: SolveStatus = 'stalled';
  private iterations = 0;
  private damping = restingDamping;
  private startValue = NaN;
  private readonly origin: Float64Array;
  private readonly previous: Float64Array;
  private readonly strideOrigin: Float64Array;
  private readonly weights: Float64Array;
  private readonly resolution: Resolution;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;
  private readonly certificate: Certificate;
  private readonly line: LineSearch;
  private readonly probe: RecessionProbe;

  constructor(pieces: Pieces) {
    const { dimension, count } = pieces;
    this.x = new Float64Array(dimension);
    this.values = new Float64Array(count);
    this.multipliers = new Float64Array(count);
    this.origin = new Float64Array(dimension);
    this.previous = new Float64Array(dimension);
    this.strideOrigin = new Float64Array(dimension);
    this.weights = new Float64Array(count);
    this.resolution = { leastSize: new Float64Array(dimension), observedNoise: new Float64Array(count) };
    this.metric = new Metric(pieces);
    this.subproblem = new Subproblem(dimension, count, this.metric.cholesky);
    this.certificate = new Certificate(dimension, this.metric, this.resolution);
    this.line = new LineSearch(pieces, this.subproblem, this.certificate, this.resolution);
    this.probe = new RecessionProbe(pieces, this.metric, this.subproblem, this.resolution);
  }

  /** Allocates nothing, and owes nothing to earlier solves. `onIterate` sees the start and each accepted iterate. */
  minimise(start: Start, onIterate?: (x: Float64Array) => void): SolveStatus {
    const inDomain = this.begin(start);
    onIterate?.(this.line.current.x);
    this.status = inDomain ? this.iterate(onIterate) : 'stalled';
    const { current } = this.line;
    copy(this.x, current.x);
    copy(this.values, current.values);
    copy(this.multipliers, this.subproblem.multipliers);
    this.value = current.value;
    return this.status;
  }

  /** The last solve in full. */
  solution(): Solution {
    const { status, value, iterations, certificate, multipliers } = this;
    const point = this.line.current;
    certificate.check(point, multipliers);
    const active = activePieces(point, multipliers, certificate);
    const dimV = dimensionOfV(point, active, certificate);
    const gap = active.reduce((sum, i) => sum + multipliers[i] * (value - point.values[i]), 0);
    return {
      status,
      x: [...this.x],
      value,
      active,
      multipliers: active.map((i) => multipliers[i]),
      dimV,
      dimU: this.x.length - dimV,
      iterations,
      residual: Math.max(norm(certificate.residual), gap),
    };
  }

  private begin({ x, active, multipliers }: Start): boolean {
    const { weights, origin, resolution } = this;
    const guess = this.subproblem.multipliers;
    const { current } = this.line;
    for (let j = 0; j < origin.length; j++) {
      current.x[j] = origin[j] = this.strideOrigin[j] = x[j];
      resolution.leastSize[j] = 1e-8 * Math.abs(x[j]);
    }
    clear(resolution.observedNoise);
    clear(guess);
    this.iterations = 0;
    this.damping = restingDamping;
    const inDomain = current.evaluate();
    this.startValue = current.value;
    if (active?.length) {
      for (let k = 0; k < active.length; k++) guess[active[k]] = multipliers?.[k] ?? 1 / active.length;
      copy(weights, guess);
    } else {
      guess[current.top] = 1;
      weights.fill(1 / weights.length);
    }
    return inDomain;
  }

  private iterate(onIterate?: (x: Float64Array) => void): SolveStatus {
    const { metric, subproblem, certificate, line, weights } = this;
    const { multipliers } = subproblem;
    let lowestValue = Infinity;
    let lowestExcess = Infinity;
    let idle = 0;
    let reuse = false;
    for (;;) {
      const point = line.current;
      if (!reuse) {
        metric.measure(point, weights);
        metric.factor(this.damping);
      }
      subproblem.solve(point.levels, point.gradients);
      if (certificate.check(point, multipliers) && this.confirm()) return this.classify();

      const fell = point.value < lowestValue - 4 * certificate.noise;
      idle = fell || certificate.excess < 0.5 * lowestExcess ? 0 : idle + 1;
      if (idle === 0) lowestExcess = certificate.excess;
      lowestValue = Math.min(lowestValue, point.value);
      if (idle >= patience && this.isAtNoiseFloor()) return this.classify();
      if (idle >= 10 * patience || this.iterations === maxIterations) return 'stalled';

      copy(this.previous, point.x);
      const before = point.value;
      line.search();
      this.iterations++;
      if (line.length > 0) onIterate?.(line.current.x);
      if (line.current.value < -horizon * horizon * Math.max(1, Math.abs(this.startValue))) return 'unbounded';
      const stride = this.recordMove();
      if (stride === Infinity) return 'unbounded';
      const noisy = this.reviseNoise(before - line.current.value);
      this.adaptDamping(noisy);
      reuse =
        !reuse &&
        idle === 0 &&
        line.length === 1 &&
        stride < 1e-5 &&
        line.predicted < 1e-8 * (this.startValue - before);
      const kept = line.length < 1 ? 0.5 : 0;
      for (let i = 0; i < weights.length; i++) weights[i] = kept * weights[i] + (1 - kept) * multipliers[i];
    }
  }

  private recordMove(): number {
    const { previous, certificate, resolution } = this;
    const { x } = this.line.current;
    let stride = 0;
    for (let j = 0; j < x.length; j++) {
      if (Math.abs(x[j]) > horizon) return Infinity;
      resolution.leastSize[j] = Math.max(resolution.leastSize[j], 1e-8 * Math.abs(x[j]));
      stride = Math.max(stride, Math.abs(x[j] - previous[j]) / certificate.scale[j]);
    }
    if (stride > 0.01) copy(this.strideOrigin, previous);
    return stride;
  }

  private reviseNoise(fall: number): boolean {
    const { observedNoise } = this.resolution;
    let observed = 0;
    for (let i = 0; i < observedNoise.length; i++) observed = Math.max(observed, observedNoise[i]);
    if (observed === 0) return false;
    if (fall > 100 * observed) clear(observedNoise);
    this.line.current.assess();
    return true;
  }

  private adaptDamping(noisy: boolean): void {
    const { line, metric, certificate } = this;
    const { lift } = metric.cholesky;
    const { direction } = line;
    let lifted = 0;
    let stiff = 0;
    let blur = 0;
    for (let j = 0; j < lift.length; j++) {
      lifted += lift[j] * direction[j] * direction[j];
      stiff += metric.stiffness[j] * direction[j] * direction[j];
      blur += certificate.floor[j] * Math.abs(direction[j]);
    }
    void noisy;
    if (line.length < 1) {
      const felt = (line.predicted - certificate.gap) / stiff;
      this.damping = Math.min(1e12, Math.max(this.damping, felt || 0) / Math.max(line.length, 1e-6));
    } else if (this.damping > restingDamping) {
      this.damping = Math.max(restingDamping, this.damping / (10 * line.length));
    } else if (lifted > 1e-3 * line.predicted && lifted > blur) {
      this.damping /= 100 * line.length;
    }
  }

  /** The certificate's floor leans on M, which must therefore be that of the certificate's own multipliers. */
  private confirm(): boolean {
    const { metric, certificate, line } = this;
    const { multipliers } = this.subproblem;
    if (!metric.outweighs(multipliers)) return true;
    metric.measure(line.current, multipliers);
    metric.factor(this.damping);
    return certificate.check(line.current, multipliers);
  }

  private isAtNoiseFloor(): boolean {
    const { metric, subproblem, certificate } = this;
    const point = this.line.current;
    metric.measure(point, subproblem.multipliers);
    metric.factor(Math.min(this.damping, restingDamping));
    subproblem.solve(point.levels, point.gradients);
    certificate.check(point, subproblem.multipliers);
    let promised = certificate.gap;
    for (let j = 0; j < point.x.length; j++) promised -= certificate.residual[j] * subproblem.step[j];
    return promised <= 16 * certificate.noise;
  }

  private classify(): SolveStatus {
    const { metric, subproblem, probe } = this;
    const { multipliers } = subproblem;
    const point = this.line.current;
    if (metric.isCurved(restingDamping)) return 'optimal';
    const fall = this.startValue - point.value;
    return probe.recedes(point, multipliers, this.origin, fall) ||
      probe.recedes(point, multipliers, this.strideOrigin, fall)
      ? 'unbounded'
      : 'optimal';
  }
}
