// Only the kinks near x are likely to change sides, so the others are held to their larger branches (Portnoy and Koenker
// 1997). That can only lower the model. So if its solution leaves them all on their sides, it solves the whole.

import { quickselect } from 'simple-statistics';
import { copy } from '../../numerics/vectors.ts';
import { emptySums, KinkTree } from './kinkTree.ts';

/** Of N kinks with the share q on one side, about √(4q(1 − q)·N·n) cross in a sample. So many times that are kept. */
const margin = 1.5;
/** It keeps this many times as many in each round, and all of them once that is over this share. */
const widening = { factor: 2, mostShare: 0.6 };

/** For each variable, so many kinks show its mean slope well enough. */
const sampledKinks = 8;

export class Screen {
  /** The kinks that are kept. */
  readonly tree: KinkTree;
  /** For each kink of the whole, its place there, or −1. */
  readonly places: Int32Array;
  /** So many of the nearest kinks are kept. */
  private wanted = 0;
  private readonly isKept: Uint8Array;
  private readonly distances: Float64Array;
  private readonly scratch: Float64Array;
  private readonly scales: Float64Array;

  /** @param room For further rows of slopes after the kinks. */
  constructor(
    private readonly whole: KinkTree,
    room: number,
  ) {
    const { dimension, capacity, holders } = whole;
    this.tree = new KinkTree(dimension, capacity + room, holders);
    [this.places, this.isKept] = [new Int32Array(capacity), new Uint8Array(capacity)];
    [this.distances, this.scratch, this.scales] = [capacity, capacity, dimension].map(
      (length) => new Float64Array(length),
    );
  }

  get isWhole(): boolean {
    return this.tree.count === this.whole.count;
  }

  begin(): void {
    const { count, gaps, dimension: n } = this.whole;
    let above = 0;
    for (let k = 0; k < count; k++) above += Number(gaps[k] > 0);
    this.wanted = Math.ceil(margin * Math.sqrt((4 * n * (above + 1) * (count - above + 1)) / (count + 2))) + 2 * n;
    this.isKept.fill(0, 0, count);
    this.keepNearest(gaps);
  }

  /** After a model without a solution. */
  widen(): void {
    this.wanted *= widening.factor ** 2;
    this.keepNearest(this.whole.gaps);
  }

  /** Whether a step leaves all the other kinks on their sides. If not, those that crossed are kept, with more near its end. */
  allows(step: Float64Array): boolean {
    const { whole, isKept } = this;
    const { count, gaps, levels } = whole;
    if (this.isWhole) return true;
    whole.changeAt(step);
    let crossed = 0;
    for (let k = 0; k < count; k++) {
      if (isKept[k] === 0 && gaps[k] * levels[k] < 0) crossed += isKept[k] = 1;
    }
    if (crossed === 0) return true;
    this.keepNearest(levels);
    this.wanted *= widening.factor;
    return false;
  }

  private keepNearest(levels: Float64Array): void {
    const { whole, isKept, distances, scratch, wanted } = this;
    const { count, sums } = whole;
    if (wanted > widening.mostShare * count) isKept.fill(1, 0, count);
    else {
      this.measure(levels);
      quickselect(scratch as unknown as number[], wanted, 0, count - 1);
      const limit = scratch[wanted];
      for (let k = 0; k < count; k++) isKept[k] |= Number(distances[k] <= limit) | Number(sums[k] !== emptySums);
    }
    this.gather();
  }

  /** Each level over its slope, with every variable in the unit of its mean slope. */
  private measure(levels: Float64Array): void {
    const { scales, distances, scratch } = this;
    const { count, slopes, dimension: n } = this.whole;
    const stride = Math.ceil(count / (sampledKinks * n));
    for (let j = 0; j < n; j++) {
      let total = 0;
      for (let k = 0; k < count; k += stride) total += Math.abs(slopes[k * n + j]);
      scales[j] = 1 / (total || 1);
    }
    for (let k = 0; k < count; k++) {
      let slope = Number.MIN_VALUE;
      for (let j = 0; j < n; j++) slope += Math.abs(slopes[k * n + j]) * scales[j];
      scratch[k] = distances[k] = Math.abs(levels[k]) / slope;
    }
  }

  /** The slopes of the kinks that are held pass to the rows above them. */
  private gather(): void {
    const { whole, tree, isKept, places, scratch: shares } = this;
    const { count, gaps, dimension: n } = whole;
    for (let k = 0; k < count; k++) shares[k] = (1 - isKept[k]) * Number(gaps[k] > 0);
    whole.mix(shares);
    copy(tree.gradient, whole.mixedGradient);
    let at = 0;
    for (let k = 0; k < count; k++) {
      places[k] = isKept[k] ? at : -1;
      if (!isKept[k]) continue;
      tree.parents[at] = whole.parents[k];
      tree.sums[at] = whole.sums[k];
      tree.coefficients[at] = whole.coefficients[k];
      tree.gaps[at] = gaps[k];
      for (let j = 0; j < n; j++) tree.slopes[at * n + j] = tree.mixedSlopes[at * n + j] = whole.mixedSlopes[k * n + j];
      at++;
    }
    tree.count = at;
    tree.sumCount = whole.sumCount;
  }
}
