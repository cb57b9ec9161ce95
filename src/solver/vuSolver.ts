// Minimises f = maxᵢ fᵢ for smooth convex pieces by sequential quadratic programming (SQP; Han 1981, and Nocedal and
// Wright 2006, chapter 18). On the active pieces an SQP step is the paper's VU step (Miller and Malick 2005), with V, U
// and the curvature worked out afresh at each iterate:
//
//     M ← Σαᵢ∇²fᵢ(x), damped                                   lagrangianHessian.ts, damping.ts
//     d, α ← argmin maxᵢ(fᵢ + ∇fᵢᵀd) + ½·dᵀMd                  subproblem.ts
//     stop if the KKT conditions hold to rounding               kktResidual.ts
//     x ← x + t·d + a second-order correction                   lineSearch.ts, trial.ts
//
// The V-step is `WorkingSet.vStep` in subproblem.ts. It is part of d, and the correction repeats it from x + t·d.
// The KKT test is tried on the last model, on a new one, and at the noise floor. A point that passes may still lie on
// the edge of the domain (domainEdge.ts) or on a slope that has only faded (recession.ts). rank.ts then finds dim V.

import { clear, copy, norm } from '../numerics/vectors.ts';
import { indices } from '../support/collections.ts';
import { Damping, restingDamping } from './damping.ts';
import { touchesEdge } from './domainEdge.ts';
import { Iterate } from './iterate.ts';
import { KktResidual } from './kktResidual.ts';
import { LagrangianHessian } from './lagrangianHessian.ts';
import { LineSearch } from './lineSearch.ts';
import type { Pieces } from './pieces.ts';
import { SolveProgress } from './progress.ts';
import { activePieces, dimensionOfV, measureNoise } from './rank.ts';
import { RecessionTest } from './recession.ts';
import { type KktPoint, type Solution, type SolveReason, type Start, statusOf } from './solution.ts';
import { Subproblem } from './subproblem.ts';
import { Trial } from './trial.ts';

const mostIterations = 2000;
/** After so many iterates without progress, rounding is suspected; after so many, the solve is given up. */
const patience = { suspect: 4, giveUp: 40 };
/** Each idle iterate allows this many more times the noise of f as the decrease that is still on offer. */
const noiseFloorMargin = 4;

/** One solver serves any number of solves, as the pieces change. */
export class VuSolver {
  readonly x: Float64Array;
  /** α, for all pieces. */
  readonly multipliers: Float64Array;
  value = NaN;
  private reason: SolveReason | null = null;
  private readonly hessian: LagrangianHessian;
  private readonly subproblem: Subproblem;
  private readonly kkt: KktResidual;
  private readonly trial: Trial;
  private readonly lineSearch: LineSearch;
  private readonly damping: Damping;
  private readonly progress: SolveProgress;
  private readonly recession: RecessionTest;

  constructor(private readonly pieces: Pieces) {
    const { dimension, count } = pieces;
    const resolution = { leastSize: new Float64Array(dimension), observedNoise: new Float64Array(count) };
    const newIterate = (): Iterate => new Iterate(pieces, resolution);
    this.hessian = new LagrangianHessian(pieces);
    this.subproblem = new Subproblem(dimension, count, this.hessian.cholesky);
    this.kkt = new KktResidual(this.hessian);
    this.trial = new Trial(newIterate(), newIterate(), this.subproblem.multipliers, this.kkt);
    this.lineSearch = new LineSearch(this.trial, this.hessian, this.subproblem, this.kkt);
    this.damping = new Damping(this.hessian, this.kkt);
    this.progress = new SolveProgress(dimension, this.kkt);
    this.recession = new RecessionTest(newIterate(), this.hessian, this.subproblem, this.kkt, this.progress);
    this.x = new Float64Array(dimension);
    this.multipliers = this.subproblem.multipliers;
  }

  /**
   * True if it found a minimiser. It allocates nothing, and owes nothing to earlier solves. `onIterate` sees the start
   * and each accepted iterate.
   */
  minimise(start: Start, onIterate?: (x: Float64Array) => void): boolean {
    const inDomain = this.progress.begin(this.trial.current, start.x);
    this.guessMultipliers(start);
    this.lineSearch.reset();
    onIterate?.(this.trial.current.x);
    this.reason = inDomain ? this.iterate(onIterate) : 'domain';
    copy(this.x, this.trial.current.x);
    this.value = this.trial.current.value;
    return this.reason === null;
  }

  /** Where the last solve ended, with the pieces that have multipliers. */
  point(): KktPoint {
    const active = indices(this.multipliers.length).filter((piece) => this.multipliers[piece] > 0);
    return { x: [...this.x], active, multipliers: active.map((piece) => this.multipliers[piece]) };
  }

  /** The main loop. It returns why it ended, or null at a minimiser. */
  private iterate(onIterate?: (x: Float64Array) => void): SolveReason | null {
    const { hessian, trial, lineSearch, damping, progress } = this;
    while (!progress.diverged) {
      if (this.passesOnLastModel()) return this.checkMinimiser();

      if (!progress.settled) hessian.update(trial.current, damping.weights, damping.value);
      if (progress.iterations === 0) copy(hessian.firstCurvatureScale, hessian.curvatureScale);
      if (this.solveSubproblem() && this.passesOnOwnHessian()) return this.checkMinimiser();

      progress.recordIterate(trial.current);
      if (progress.idle >= patience.suspect && this.isAtNoiseFloor()) return this.checkMinimiser();
      if (progress.idle >= patience.giveUp) return this.causeOfStall();
      if (progress.iterations === mostIterations) return 'iteration limit';

      lineSearch.run();
      if (lineSearch.length > 0) onIterate?.(trial.current.x);
      progress.recordStep(trial.current, lineSearch);
      damping.adapt(lineSearch, this.multipliers);
    }
    return 'divergence';
  }

  /** The last solve in full. */
  solution(): Solution {
    const { reason, value, kkt, multipliers } = this;
    const { current: point, candidate: probe } = this.trial;
    kkt.vanishes(point, multipliers);
    measureNoise(point, probe, kkt);
    const active = activePieces(point, multipliers, kkt);
    // The curvature of every active piece makes its gradient uncertain, whatever its multiplier.
    const weights = new Float64Array(multipliers.length);
    for (const piece of active) weights[piece] = 1;
    this.hessian.update(point, weights, restingDamping);
    kkt.vanishes(point, multipliers);
    const dimV = dimensionOfV(point, probe, active, this.hessian.matrix, kkt);
    const gap = active.reduce((sum, i) => sum + multipliers[i] * (value - point.values[i]), 0);
    return {
      status: reason === null ? 'optimal' : statusOf[reason],
      reason,
      x: [...this.x],
      value,
      active,
      multipliers: active.map((i) => multipliers[i]),
      dimV,
      dimU: this.x.length - dimV,
      iterations: this.progress.iterations,
      residual: Math.max(norm(kkt.gradient), gap),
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

  /** Finds d and α at the iterate, and says whether α passes the KKT test. */
  private solveSubproblem(): boolean {
    const point = this.trial.current;
    this.subproblem.solve(point.levels, point.gradients);
    return this.kkt.vanishes(point, this.multipliers);
  }

  /**
   * The KKT test without a new model, where the last one is as good as new: after a tiny step, and after a step between
   * quadratics that left them tied.
   */
  private passesOnLastModel(): boolean {
    const { hessian, multipliers, progress } = this;
    const point = this.trial.current;
    if (progress.iterations === 0 || !(progress.settled || this.pieces.isQuadratic)) return false;
    for (let i = 0; i < multipliers.length; i++) if (multipliers[i] > 0 && point.levels[i] < 0) return false;
    if (hessian.isStale(multipliers)) return false;
    if (progress.settled && !this.subproblem.workingSet.rebalance(multipliers, point.gradients)) return false;
    return this.kkt.vanishes(point, multipliers);
  }

  /** The floor of the KKT test leans on M, which must therefore be that of the multipliers being tested. */
  private passesOnOwnHessian(): boolean {
    const { hessian, multipliers } = this;
    if (!hessian.isStale(multipliers)) return true;
    hessian.update(this.trial.current, multipliers, this.damping.value);
    if (this.kkt.vanishes(this.trial.current, multipliers)) return true;
    this.solveSubproblem();
    return false;
  }

  /**
   * Cancellation inside a gradient can keep the residual above its floor for good. Once steps have stopped lowering it,
   * it is negligible if the decrease that it promises, with the damping at rest, is lost in the rounding of f.
   */
  private isAtNoiseFloor(): boolean {
    const { hessian, kkt, damping, multipliers } = this;
    const point = this.trial.current;
    const leastDamping = Math.min(damping.value, restingDamping);
    hessian.update(point, multipliers, leastDamping);
    this.solveSubproblem();
    if (hessian.isStale(multipliers)) hessian.update(point, multipliers, leastDamping);
    const promised = kkt.gap + hessian.newtonDecrease(kkt.gradient);
    if (promised <= noiseFloorMargin * this.progress.idle * Math.max(kkt.noise, point.valueNoise())) return true;

    hessian.update(point, damping.weights, damping.value);
    this.solveSubproblem();
    return false;
  }

  /** Null if a point that passed the KKT test is a minimiser, and otherwise why it is none. */
  private checkMinimiser(): SolveReason | null {
    const point = this.trial.current;
    if (touchesEdge(point, this.trial.candidate, this.hessian, this.kkt)) return 'domain';
    const recedes = !this.hessian.isCurved(restingDamping) && this.recession.findsDirection(point);
    return recedes ? 'recession direction' : null;
  }

  private causeOfStall(): SolveReason {
    const { length, outOfDomain } = this.lineSearch;
    if (length < 1 && outOfDomain.includes(1)) return 'domain';
    return length === 0 ? 'line search' : 'rounding floor';
  }
}

/** Minimises the maximum of the pieces once. For many solves of the same size, keep one `VuSolver`. */
export function solve(pieces: Pieces, start: Start, onIterate?: (x: Float64Array) => void): Solution {
  const solver = new VuSolver(pieces);
  solver.minimise(start, onIterate);
  return solver.solution();
}
