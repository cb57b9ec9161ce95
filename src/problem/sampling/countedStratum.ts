import { createRows, type Rows } from '../../formula/rows.ts';
import { clear } from '../../numerics/vectors.ts';
import type { Stream } from '../../random/stream.ts';
import type { Kernel } from '../kernel.ts';
import { Places } from './places.ts';
import type { Stratum } from './stratum.ts';
import type { Table } from './table.ts';

/** Observations from a table, as a count for each of its rows: a row that was drawn twice is evaluated once. */
export class CountedStratum implements Stratum {
  readonly means: Float64Array;
  readonly rows: Rows;
  private readonly kernel: Kernel;
  private readonly table: Table;
  private readonly size: number;
  private readonly counts: Int32Array;
  /** The rows whose count is not 0. */
  private readonly drawn: Int32Array;
  private readonly weights: Float64Array;
  /** The row of each observation; empty unless editable. */
  private readonly picks: Int32Array;
  private readonly formerPicks: number[] = [];
  private readonly places = new Places();

  constructor(kernel: Kernel, table: Table, size: number, editable: boolean) {
    this.kernel = kernel;
    this.table = table;
    this.size = size;
    this.counts = new Int32Array(table.rows.count);
    this.picks = new Int32Array(editable ? size : 0);
    this.weights = new Float64Array(Math.min(size, table.rows.count));
    this.drawn = new Int32Array(this.weights.length + 1);
    this.rows = createRows(table.width, this.weights.length, this.weights, 1 / size);
    this.means = new Float64Array(kernel.featureCount);
  }

  draw(stream: Stream): void {
    const { counts, picks, table } = this;
    counts.fill(0);
    for (let observation = 0; observation < this.size; observation++) {
      const row = table.pick(stream);
      counts[row]++;
      if (observation < picks.length) picks[observation] = row;
    }
    this.summarise();
  }

  redraw(count: number, stream: Stream): void {
    this.places.choose(count, this.size, stream);
    this.formerPicks.length = 0;
    for (let k = 0; k < count; k++) this.formerPicks.push(this.replace(k, this.table.pick(stream)));
    this.summarise();
  }

  undo(): void {
    for (let k = 0; k < this.formerPicks.length; k++) this.replace(k, this.formerPicks[k]);
    this.summarise();
  }

  copy(other: this): void {
    this.picks.set(other.picks);
    this.counts.set(other.counts);
    this.summarise();
  }

  /** Returns the row that was there. */
  private replace(offset: number, row: number): number {
    const observation = this.places.indices[offset];
    const former = this.picks[observation];
    this.counts[former]--;
    this.counts[row]++;
    this.picks[observation] = row;
    return former;
  }

  private summarise(): void {
    const { counts, rows, weights, drawn } = this;
    let used = 0;
    // Without a branch, since no processor can predict which rows were drawn.
    for (let row = 0; row < counts.length; row++) {
      drawn[used] = row;
      used += -counts[row] >>> 31;
    }
    for (let k = 0; k < used; k++) weights[k] = counts[drawn[k]];
    this.table.gather(drawn, used, rows, 0);
    rows.count = used;
    clear(this.means);
    this.kernel.addFeatures(rows, this.means);
  }
}
