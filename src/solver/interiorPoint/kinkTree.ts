// The maximum of pieces with kinks, linearised in all but its kinks. After a step d it has changed by
//
//     g·d + Σ cₖ·δₖ,    where    δₖ = max(gapₖ + eₖ·d + Σ₁ cⱼ·δⱼ,  Σ₂ cⱼ·δⱼ) − max(gapₖ, 0).
//
// The first sum is over the outermost kinks, and Σ₁ and Σ₂ are over those within the two branches of kink k. The maximum
// over the pieces is the top of the same tree. A kink comes after the one that holds it.

import { weightOf } from '../../numerics/rows.ts';
import { clear, dot } from '../../numerics/vectors.ts';
import { indices } from '../../support/collections.ts';
import type { KinkedTerm, Split } from '../pieces.ts';

/** Sums are numbered. Every kink that holds no others has the two that stay empty. */
export const [emptySums, rootSum] = [0, 2];
/** A kink that adds nothing keeps this coefficient, so that it still has an interior. */
export const leastCoefficient = 1e-30;
/** In place of a share of 0 or 1: whichever branch is larger. */
export const larger = -1;

/** The rows of a term, as an `Epigraph` has them. */
interface Branches {
  parents: number[];
  values: Float64Array;
  gradients: Float64Array;
  stride: number;
}

export class KinkTree {
  readonly dimension: number;
  readonly capacity: number;
  count = 0;
  sumCount = 0;
  /** g. */
  readonly gradient: Float64Array;
  /** fᵢ. */
  readonly values: Float64Array;

  /** For each kink: the sum that it is in, and the first of its own two. */
  readonly parents: Int32Array;
  readonly sums: Int32Array;
  /** c, the gap and e. */
  readonly coefficients: Float64Array;
  readonly gaps: Float64Array;
  readonly slopes: Float64Array;

  /** After `changeAt`: by how much each first branch lies above the second. */
  readonly levels: Float64Array;
  /** After `mix`: the gradient of each level, and that of the whole. */
  readonly mixedSlopes: Float64Array;
  readonly mixedGradient: Float64Array;

  private readonly top: Branches;
  private readonly pieceGradients: Float64Array;
  private readonly changes: Float64Array;
  private readonly sumSlopes: Float64Array;

  constructor(private readonly split: Split) {
    const { dimension: n, count: m } = split.smooth;
    const sizeOf = ({ rows, epigraph }: KinkedTerm): number => rows.stride * epigraph.parents.length;
    const nested = split.terms.filter(({ epigraph }) => epigraph.parents.some((row) => row > 0));
    const [capacity, holders] = [split.terms, nested].map((terms) =>
      terms.reduce((all, term) => all + sizeOf(term), m - 1),
    );
    [this.dimension, this.capacity] = [n, capacity];
    [this.parents, this.sums] = [new Int32Array(capacity), new Int32Array(capacity)];
    [this.coefficients, this.gaps, this.levels] = indices(3).map(() => new Float64Array(capacity));
    [this.slopes, this.mixedSlopes] = indices(2).map(() => new Float64Array(capacity * n));
    this.changes = new Float64Array(rootSum + 1 + 2 * holders);
    this.sumSlopes = new Float64Array(this.changes.length * n);
    this.mixedGradient = this.sumSlopes.subarray(rootSum * n, (rootSum + 1) * n);

    // As in a heap: the pieces are the last m of 2m − 1 rows.
    const [values, gradients] = [new Float64Array(2 * m - 1), new Float64Array((2 * m - 1) * n)];
    this.top = { parents: indices(m - 1), values, gradients, stride: n };
    [this.values, this.pieceGradients] = [values.subarray(m - 1), gradients.subarray((m - 1) * n)];
    this.gradient = gradients.subarray(0, n);
    for (const k of this.top.parents) {
      [this.parents[k], this.sums[k], this.coefficients[k]] = [rootSum + k, rootSum + 2 * k + 1, 1];
    }
  }

  /** Room for one number for each sum. */
  createSums(): Float64Array {
    return new Float64Array(this.changes.length);
  }

  sumOfPiece(piece: number): number {
    return rootSum + this.top.parents.length + piece;
  }

  /** Linearises at x, and returns the maximum there. It is not finite outside the domain. */
  moveTo(x: Float64Array): number {
    const { top, split } = this;
    const joins = top.parents.length;
    clear(top.gradients);
    split.smooth.evaluate(x, this.values, this.pieceGradients);
    [this.count, this.sumCount] = [joins, this.sumOfPiece(joins + 1)];
    for (const term of split.terms) this.addTerm(term, x);
    for (let k = joins - 1; k >= 0; k--) top.values[k] = Math.max(top.values[2 * k + 1], top.values[2 * k + 2]);
    this.fold(top, 0, 1);
    let check = dot(this.gradient, this.gradient);
    for (let at = 0; at < this.count * x.length; at++) check += this.mixedSlopes[at] = this.slopes[at];
    return Number.isFinite(check) ? top.values[0] : NaN;
  }

  private addTerm({ piece, rows, epigraph }: KinkedTerm, x: Float64Array): void {
    const { parents, sums, coefficients, pieceGradients, dimension: n } = this;
    const { values, gradients } = epigraph;
    const pieceSum = this.sumOfPiece(piece);
    epigraph.moveTo(x);
    for (let row = 0; row < rows.count; row++) {
      const weight = weightOf(rows, row);
      const first = this.count;
      epigraph.evaluate(rows, row);
      for (let k = 0; k < epigraph.parents.length; k++, this.count++) {
        const holder = epigraph.parents[k];
        const slope = gradients[epigraph.slopes[k]] * (holder === 0 ? weight : 1);
        coefficients[first + k] = Math.max(slope, leastCoefficient);
        parents[first + k] = holder === 0 ? pieceSum : this.sumOfBranch(first + ((holder - 1) >> 1), (holder - 1) & 1);
        sums[first + k] = emptySums;
      }
      this.fold(epigraph, first, weight);
      this.values[piece] += weight * values[0];
      for (let j = 0; j < n; j++) pieceGradients[piece * n + j] += weight * gradients[j];
    }
  }

  private sumOfBranch(kink: number, branch: number): number {
    if (this.sums[kink] === emptySums) this.sums[kink] = (this.sumCount += 2) - 2;
    return this.sums[kink] + branch;
  }

  /** max(u, v) = v + max(u − v, 0), so the slope of each second branch passes to the row that holds it. */
  private fold({ parents, values, gradients, stride }: Branches, first: number, weight: number): void {
    const { slopes, dimension: n } = this;
    for (let k = parents.length - 1; k >= 0; k--) {
      const holder = parents[k] * stride;
      const second = (2 * k + 2) * stride;
      const coefficient = this.coefficients[first + k] / (parents[k] === 0 ? weight || 1 : 1);
      this.gaps[first + k] = values[2 * k + 1] - values[2 * k + 2];
      for (let j = 0; j < n; j++) {
        slopes[(first + k) * n + j] = gradients[second - stride + j] - gradients[second + j];
        gradients[holder + j] += coefficient * gradients[second + j];
      }
    }
  }

  /**
   * The change after a step.
   *
   * @param winners For each kink, 1 or 0 to hold it to its first or its second branch, or `larger`.
   * @param gapScale With 0 the result is the slope far along the step.
   */
  changeAt(step: Float64Array, winners: Int8Array | null = null, gapScale = 1): number {
    const { changes, levels, sums, slopes, dimension: n } = this;
    changes.fill(0, 0, this.sumCount);
    for (let k = this.count - 1; k >= 0; k--) {
      const gap = gapScale * this.gaps[k];
      const second = changes[sums[k] + 1];
      const level = (levels[k] = gap + dot(step, slopes, k * n) + changes[sums[k]] - second);
      const lead = winners === null || winners[k] === larger ? Math.max(level, 0) : winners[k] * level;
      changes[this.parents[k]] += this.coefficients[k] * (second + lead - Math.max(gap, 0));
    }
    return changes[rootSum] + dot(step, this.gradient);
  }

  /** For each variable, about the most that its slope can be, and its even share of the gaps of the kinks that it moves. */
  writeSlopeSizes(sizes: Float64Array, gapShares?: Float64Array): void {
    const { changes: weights, sums, slopes, dimension: n } = this;
    for (let j = 0; j < n; j++) sizes[j] = Math.abs(this.gradient[j]);
    gapShares?.fill(0);
    weights[rootSum] = 1;
    for (let k = 0; k < this.count; k++) {
      const weight = this.coefficients[k] * weights[this.parents[k]];
      weights[sums[k]] = weights[sums[k] + 1] = weight / 2;
      let moving = 0;
      for (let j = 0; j < n; j++) {
        sizes[j] += weight * Math.abs(slopes[k * n + j]);
        if (slopes[k * n + j] !== 0) moving++;
      }
      const share = (weight * Math.abs(this.gaps[k])) / moving;
      for (let j = 0; gapShares && j < n; j++) if (slopes[k * n + j] !== 0) gapShares[j] += share;
    }
  }

  /** The gradients when each kink is a mixture of its branches, with these shares on the first. */
  mix(shares: Float64Array): void {
    const { sumSlopes, slopes, mixedSlopes, dimension: n } = this;
    sumSlopes.fill(0, 0, this.sumCount * n);
    for (let k = this.count - 1; k >= 0; k--) {
      const [own, parent, coefficient] = [this.sums[k] * n, this.parents[k] * n, this.coefficients[k]];
      for (let j = 0; own !== emptySums && j < n; j++) {
        mixedSlopes[k * n + j] = slopes[k * n + j] + sumSlopes[own + j] - sumSlopes[own + n + j];
        sumSlopes[parent + j] += coefficient * sumSlopes[own + n + j];
      }
      const weight = coefficient * shares[k];
      for (let j = 0; j < n; j++) sumSlopes[parent + j] += weight * mixedSlopes[k * n + j];
    }
    for (let j = 0; j < n; j++) this.mixedGradient[j] += this.gradient[j];
  }
}
