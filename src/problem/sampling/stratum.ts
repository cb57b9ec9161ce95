import type { Rows } from '../../formula/rows.ts';
import type { Stream } from '../../random/stream.ts';

/** N observations from one source, as a kernel needs them. The last three methods are those of `EditableSample`. */
export interface Stratum {
  readonly means: Float64Array;
  readonly rows: Rows;
  draw(stream: Stream): void;
  redraw(count: number, stream: Stream): void;
  undo(): void;
  copy(other: this): void;
}
