import { createRows, type Rows } from '../../formula/rows.ts';
import type { Distribution } from '../../random/distribution.ts';
import type { Stream } from '../../random/stream.ts';
import type { Group } from '../problem.ts';
import type { Source } from './source.ts';

const picked = new Int32Array(1024);

/** A finite population: a group's rows, or the joint outcomes of discrete variables. */
export class Table implements Source {
  readonly width: number;
  readonly rows: Rows;
  private readonly cumulative: Float64Array | null;

  constructor(rows: Rows, width: number) {
    this.rows = rows;
    this.width = width;
    let total = 0;
    this.cumulative = rows.weights?.map((probability) => (total += probability)) ?? null;
  }

  pick(stream: Stream): number {
    const { cumulative } = this;
    if (cumulative === null) return stream.below(this.rows.count);
    const level = stream.uniform() * cumulative[cumulative.length - 1];
    let low = 0;
    for (let high = cumulative.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] < level) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Copies the first `count` of the chosen rows to the target's rows from `first` on. */
  gather(chosen: Int32Array, count: number, target: Rows, first: number): void {
    const { data, stride } = this.rows;
    const into = target.data;
    for (let column = 0; column < this.width; column++) {
      const from = column * stride;
      const to = column * target.stride + first;
      for (let k = 0; k < count; k++) into[to + k] = data[from + chosen[k]];
    }
  }

  fill(stream: Stream, rows: Rows, first: number, count: number): void {
    for (let done = 0; done < count; done += picked.length) {
      const batch = Math.min(picked.length, count - done);
      for (let k = 0; k < batch; k++) picked[k] = this.pick(stream);
      this.gather(picked, batch, rows, first + done);
    }
  }
}

export function groupTable({ columns }: Group): Table {
  // A loss that names no column is the same in every row.
  const count = columns[0]?.length ?? 1;
  const rows = createRows(columns.length, count, null, 1 / count);
  columns.forEach((column, index) => rows.data.set(column, index * count));
  return new Table(rows, columns.length);
}

const mostOutcomes = 4096;

/** Null unless every variable is discrete and the joint outcomes are few. */
export function outcomeTable(distributions: Distribution[]): Table | null {
  let joint = [{ values: [] as number[], probability: 1 }];
  for (const distribution of distributions) {
    if (distribution.kind !== 'discrete') return null;
    const { values, probabilities } = distribution.outcomes();
    if (joint.length * values.length > mostOutcomes) return null;
    joint = joint.flatMap((earlier) =>
      values.map((value, k) => ({
        values: [...earlier.values, value],
        probability: earlier.probability * probabilities[k],
      })),
    );
  }
  const rows = createRows(
    distributions.length,
    joint.length,
    Float64Array.from(joint, ({ probability }) => probability),
  );
  joint.forEach(({ values }, row) =>
    values.forEach((value, column) => (rows.data[column * rows.stride + row] = value)),
  );
  return new Table(rows, distributions.length);
}
