import { clear, copy, norm } from '../numerics/vectors.ts';
import { activePieces, dimensionOfV } from './activeStructure.ts';
import { Certificate } from './certificate.ts';
import { Damping, restingDamping } from './damping.ts';
import { LineSearch } from './lineSearch.ts';
import { Metric } from './metric.ts';
import type { Pieces } from './pieces.ts';
import { Point } from './point.ts';
import { Probe } from './probe.ts';
import { Progress } from './progress.ts';
import type { Solution, SolveStatus, Start } from './solution.ts';
import { Subproblem } from './subproblem.ts';
import { Trial } from './trial.ts';

const maxIterations = 2000;
/** After this many iterates without progress, rounding may be what stands in the way. */
const patience = 4;

/**
 * Minimises the maximum of smooth convex pieces. Each iteration finds the active pieces of a quadratic model, and takes
 * a V-step and a U-Newton step on them. One solver serves any number of solves, as the pieces change.
 */
export class VuSolver {
  readonly x: Float64Array;
  readonly values: Float64Array;
  /** α, for all pieces. */
  readonly multipliers: Float64Array;
  value = NaN;
  private status: SolveStatus = 'stalled';
  private readonly isQuadratic: boolean;
  private readonly metric: Metric;
  private readonly subproblem: Subproblem;
  private readonly certificate: Certificate;
  private readonly trial: Trial;
  private readonly line: LineSearch;
  private readonly damping: Damping;
  private readonly progress: Progress;
  private readonly probe: Probe;

  constructor(pieces: Pieces) {
    const { dimension, count } = pieces;
    const resolution = { leastSize: new Float64Array(dimension), observedNoise: new Float64Array(count) };
    const newPoint = (): Point => new Point(pieces, resolution);
    this.isQuadratic = pieces.isQuadratic ?? false;
    this.metric = new Metric(pieces);
    this.subproblem = new Subproblem(dimension, count, this.metric.cholesky);
    this.certificate = new Certificate(dimension, this.metric);
    this.trial = new Trial(newPoint(), newPoint(), this.subproblem.multipliers, this.certificate);
    this.line = new LineSearch(this.trial, this.metric, this.subproblem, this.certificate);
    this.damping = new Damping(count, this.metric, this.certificate);
    this.progress = new Progress(dimension, this.certificate);
    this.probe = new Probe(newPoint(), this.metric, this.subproblem, this.certificate, this.progress);
    this.x = new Float64Array(dimension);
    this.values = new Float64Array(count);
    this.multipliers = this.subproblem.multipliers;
  }

  /** Allocates nothing, and owes nothing to earlier solves. `onIterate` sees the start and each accepted iterate. */
  minimise(start: Start, onIterate?: (x: Float64Array) => void): SolveStatus {
    const inDomain = this.progress.begin(this.trial.current, start.x);
    this.guessMultipliers(start);
    this.line.reset();
    onIterate?.(this.trial.current.x);
    this.status = inDomain ? this.iterate(onIterate) : 'stalled';
    const { current } = this.trial;
    copy(this.x, current.x);
    copy(this.values, current.values);
    this.value = current.value;
    return this.status;
  }

  /** The last solve in full. */
  solution(): Solution {
    const { status, value, certificate, multipliers } = this;
    const point = this.trial.current;
    certificate.check(point, multipliers);
    const active = activePieces(point, multipliers, certificate);
    // The curvature of every active piece blurs its gradient, whatever its multiplier.
    this.metric.update(
      point,
      multipliers.map((_, i) => (active.includes(i) ? 1 : 0)),
      restingDamping,
    );
    certificate.check(point, multipliers);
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
      iterations: this.progress.iterations,
      residual: Math.max(norm(certificate.residual), gap),
    };
  }

  private guessMultipliers({ active, multipliers: given }: Start): void {
    const { multipliers } = this;
    clear(multipliers);
    if (active?.length) {
      for (let k = 0; k < active.length; k++) multipliers[active[k]] = given ? given[k] : 1 / active.length;
      this.damping.reset(multipliers);
    } else {
      multipliers[this.trial.current.top] = 1;
      this.damping.reset(null);
    }
  }

  private iterate(onIterate?: (x: Float64Array) => void): SolveStatus {
    const { metric, trial, line, damping, progress } = this;
    while (!progress.ranAway) {
      const point = trial.current;
      if (this.lastModelCertifies()) return this.classify();
      if (!progress.settled) metric.update(point, damping.weights, damping.value);
      if (progress.iterations === 0) copy(metric.firstStiffness, metric.stiffness);
      if (this.solveModel() && this.confirm()) return this.classify();

      progress.recordIterate(point);
      if (progress.idle >= patience && this.isAtNoiseFloor()) return this.classify();
      if (progress.idle >= 10 * patience || progress.iterations === maxIterations) return 'stalled';

      line.search();
      if (line.length > 0) onIterate?.(trial.current.x);
      progress.recordStep(trial.current, line);
      damping.adapt(line, this.multipliers);
    }
    return 'unbounded';
  }

  /**
   * Tries for a certificate without a new model, where the last one is as good as new: after a tiny step, and after a
   * step between quadratics that left them tied.
   */
  private lastModelCertifies(): boolean {
    const { metric, multipliers, progress } = this;
    const point = this.trial.current;
    if (progress.iterations === 0 || !(progress.settled || this.isQuadratic)) return false;
    for (let i = 0; i < multipliers.length; i++) if (multipliers[i] > 0 && point.levels[i] < 0) return false;
    if (metric.outweighs(multipliers)) return false;
    if (progress.settled && !this.subproblem.workingSet.rebalance(multipliers, point.gradients)) return false;
    return this.certificate.check(point, multipliers);
  }

  /** Solves the model at the iterate, and says whether its multipliers are a certificate. */
  private solveModel(): boolean {
    const point = this.trial.current;
    this.subproblem.solve(point.levels, point.gradients);
    return this.certificate.check(point, this.multipliers);
  }

  /** The certificate's floor leans on M, which must therefore be that of the certificate's own multipliers. */
  private confirm(): boolean {
    const { metric, multipliers } = this;
    if (!metric.outweighs(multipliers)) return true;
    metric.update(this.trial.current, multipliers, this.damping.value);
    if (this.certificate.check(this.trial.current, multipliers)) return true;
    this.solveModel();
    return false;
  }

  /**
   * Cancellation inside a gradient can keep the residual above its floor for good. Once steps have stopped lowering it,
   * it is negligible if the decrease that it promises, with the damping at rest, is lost in the rounding of f.
   */
  private isAtNoiseFloor(): boolean {
    const { metric, certificate, damping, multipliers } = this;
    const point = this.trial.current;
    const leastDamping = Math.min(damping.value, restingDamping);
    metric.update(point, multipliers, leastDamping);
    this.solveModel();
    if (metric.outweighs(multipliers)) metric.update(point, multipliers, leastDamping);
    const promised = certificate.gap + metric.newtonDecrease(certificate.residual);
    if (promised <= 4 * this.progress.idle * Math.max(certificate.noise, point.valueNoise())) return true;
    metric.update(point, damping.weights, damping.value);
    this.solveModel();
    return false;
  }

  /** A certificate also holds where a slope has only faded, and where the edge of the domain blows up its floor. */
  private classify(): SolveStatus {
    const point = this.trial.current;
    if (this.probe.touchesEdge(point)) return 'stalled';
    return !this.metric.isCurved(restingDamping) && this.probe.recedes(point) ? 'unbounded' : 'optimal';
  }
}
