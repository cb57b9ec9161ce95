// All minimisers of a problem with kinks. They lie in the flat on which the tight rows stay tight and the Lagrangian does
// not curve. Within it they are bounded by the other branches of the kinks that have a multiplier, and by the other
// constraints. Those bounds are many, and some are not affine, so they are found as cutting planes (Kelley 1960).

import { orthonormalise } from '../../numerics/qr.ts';
import { dot, norm, pointAt } from '../../numerics/vectors.ts';
import { manyRoundings } from '../iterate.ts';
import { type HalfSpace, halfSpace, polyhedronProjector } from '../polyhedronProjector.ts';
import { type Crossover, dependentAngle } from './crossover.ts';
import { larger, rootSum } from './kinkTree.ts';
import type { LocalModel } from './localModel.ts';

/** Cuts close in on a flat edge, as that of max(t, 0)², only by halves. */
export const mostCuttingRounds = 100;
/** A violation below this share of the coordinates is rounding. */
const roundedViolation = 16 * manyRoundings;

/** The points x + Σ uₖ·span[k] that no cut excludes. It holds until the solver's next solve. */
export class OptimalFace {
  /** Orthonormal. */
  readonly span: number[][];

  /**
   * @param level If the kinks alone do not bound the face: the value that f must not exceed.
   * @param lengths The unit of each variable.
   */
  constructor(
    private readonly model: LocalModel,
    private readonly crossover: Crossover,
    readonly x: number[],
    directions: number[][],
    readonly level: number | null,
    private readonly lengths: Float64Array,
  ) {
    this.span = orthonormalise(directions);
  }

  /** True if the cuts at any one point are all the bounds. */
  get isListed(): boolean {
    const { isQuadratic, tree } = this.model;
    return isQuadratic && tree.sumCount === rootSum + 1;
  }

  /** The linearised bounds that the point u violates, the worst first. With `all`, the others too. */
  cutsAt(u: readonly number[], all = false): HalfSpace[] {
    const { model, crossover, span, lengths } = this;
    const { tree, constraints } = model;
    const x = Float64Array.from(pointAt(this.x, span, u));
    if (!model.isQuadratic && !model.moveTo(x))
      return this.cutsAt(
        u.map((entry) => entry / 2),
        all,
      );
    const step = x.map((entry, j) => entry - model.x[j]);
    const rounding = roundedViolation * (norm(this.x) + norm(u));
    const units = span.map((direction) => Math.hypot(...direction.map((entry, j) => entry / lengths[j])));

    const cuts: (HalfSpace & { excess: number })[] = [];
    function add(level: number, sign: number, gradients: Float64Array, offset: number, terms: () => number): void {
      if (!all && !(sign * level > 0)) return;
      const slopes = span.map((direction) => sign * dot(direction, gradients, offset));
      const least = dependentAngle * terms();
      if (slopes.every((slope, k) => Math.abs(slope) <= least * units[k])) return;
      const excess = (sign * level) / norm(slopes);
      if (all || excess > rounding) cuts.push({ ...halfSpace(slopes, dot(slopes, u) - sign * level), excess });
    }
    const lengthOf = (gradients: Float64Array, offset: number): number =>
      norm(lengths.map((length, j) => length * gradients[offset + j]));

    crossover.linearise(step);
    for (let k = 0; k < tree.count; k++) {
      const winner = crossover.winners[k];
      if (winner !== larger)
        add(tree.levels[k], 1 - 2 * winner, tree.mixedSlopes, k * x.length, () => crossover.termsOf(k));
    }
    for (const index of model.inequalities) {
      const offset = index * x.length;
      add(model.constraintAt(index, step), 1, constraints.gradients, offset, () =>
        lengthOf(constraints.gradients, offset),
      );
    }
    if (this.level !== null) {
      crossover.linearise(step, null);
      add(model.value - this.level, 1, tree.mixedGradient, 0, () => lengthOf(tree.mixedGradient, 0));
    }
    return cuts.sort((left, right) => right.excess - left.excess);
  }

  /** The coordinates of the minimiser that is nearest to the point u of the flat. */
  nearest(u: readonly number[]): number[] {
    const cuts: HalfSpace[] = [];
    const nearest = Float64Array.from(u);
    for (let round = 0; round < mostCuttingRounds; round++) {
      const violated = this.cutsAt([...nearest]);
      if (violated.length === 0) return [...nearest];
      cuts.push(...violated.slice(0, 2 * u.length));
      nearest.set(u);
      polyhedronProjector(cuts)(nearest);
    }
    return this.towards([...nearest]);
  }

  /** About the last minimiser on the way from x to the point u. */
  private towards(u: number[]): number[] {
    for (let shortfall = Number.EPSILON; shortfall < 1; shortfall *= 2) {
      const point = u.map((entry) => (1 - shortfall) * entry);
      if (this.cutsAt(point).length === 0) return point;
    }
    return u.map(() => 0);
  }
}
