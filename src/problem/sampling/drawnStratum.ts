import { createRows, type Rows } from '../../formula/rows.ts';
import { clear } from '../../numerics/vectors.ts';
import type { Stream } from '../../random/stream.ts';
import type { Kernel } from '../kernel.ts';
import { Places } from './places.ts';
import type { Source } from './source.ts';
import type { Stratum } from './stratum.ts';

/** Observations are drawn this many at a time, which fits the processor's cache. */
const blockSize = 1024;

/** Running means are summed afresh after this many times N replacements, so that rounding cannot build up. */
const replacementsPerRefresh = 16;

/** Observations as they were drawn. Where only the features' means matter, each block is summed and forgotten. */
export class DrawnStratum implements Stratum {
  readonly means: Float64Array;
  readonly rows: Rows;
  private readonly kernel: Kernel;
  private readonly source: Source;
  private readonly size: number;
  private readonly formerMeans: Float64Array;
  private removed: Rows;
  private added: Rows;
  private readonly places = new Places();
  private replacements = 0;

  constructor(kernel: Kernel, source: Source, size: number, editable: boolean) {
    this.kernel = kernel;
    this.source = source;
    this.size = size;
    const kept = editable || kernel.remainder ? size : Math.min(size, blockSize);
    this.rows = createRows(source.width, kept, null, 1 / size);
    this.means = new Float64Array(kernel.featureCount);
    this.formerMeans = new Float64Array(kernel.featureCount);
    this.removed = this.added = createRows(source.width, 0);
  }

  draw(stream: Stream): void {
    const { rows, size } = this;
    const keepsAll = rows.stride === size;
    clear(this.means);
    for (let first = 0; first < size; first += blockSize) {
      const count = Math.min(blockSize, size - first);
      this.source.fill(stream, rows, keepsAll ? first : 0, count);
      if (keepsAll) continue;
      rows.count = count;
      this.kernel.addFeatures(rows, this.means);
    }
    if (keepsAll) this.refresh();
  }

  redraw(count: number, stream: Stream): void {
    const { size, means, kernel } = this;
    if (count > this.added.stride) {
      const room = Math.min(2 * count, size);
      this.added = createRows(kernel.width, room, null, 1 / size);
      this.removed = createRows(kernel.width, room, null, -1 / size);
    }
    const { added, removed } = this;
    added.count = removed.count = count;
    this.places.choose(count, size, stream);
    this.source.fill(stream, added, 0, count);
    this.exchange(added, removed);
    this.formerMeans.set(means);
    this.replacements += count;
    if (this.replacements > replacementsPerRefresh * size) return this.refresh();
    kernel.addFeatures(removed, means);
    kernel.addFeatures(added, means);
  }

  undo(): void {
    this.exchange(this.removed, this.added);
    this.means.set(this.formerMeans);
  }

  copy(other: this): void {
    this.rows.data.set(other.rows.data);
    this.means.set(other.means);
    this.replacements = other.replacements;
  }

  private refresh(): void {
    clear(this.means);
    this.kernel.addFeatures(this.rows, this.means);
    this.replacements = 0;
  }

  private exchange(incoming: Rows, outgoing: Rows): void {
    const { size } = this;
    const { indices } = this.places;
    const { data } = this.rows;
    for (let column = 0; column < this.kernel.width; column++) {
      for (let k = 0; k < incoming.count; k++) {
        const entry = column * size + indices[k];
        outgoing.data[column * outgoing.stride + k] = data[entry];
        data[entry] = incoming.data[column * incoming.stride + k];
      }
    }
  }
}
