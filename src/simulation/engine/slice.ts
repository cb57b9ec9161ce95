import type { Study, Task } from '../task.ts';

/** A few chunks of one job: what a worker is given at a time. */
export interface Slice {
  job: string;
  task: string;
  parameters: unknown;
  /** The first unit of the first chunk. */
  first: number;
  chunks: number;
  chunkSize: number;
  /** The distance between the first units of two chunks. */
  stride: number;
}

export interface SliceResult {
  tally: unknown;
  milliseconds: number;
}

/** Only the latest job stays prepared, so that memory does not grow with the number of sample sizes. */
export function sliceRunner(study: Study): (task: Task<unknown, unknown>, slice: Slice) => SliceResult {
  let prepared: { job: string; runChunk: (first: number, count: number) => unknown } | undefined;
  return (task, { job, parameters, first, chunks, chunkSize, stride }) => {
    if (prepared?.job !== job) prepared = { job, runChunk: task.prepare(study, parameters) };
    const began = performance.now();
    let tally = prepared.runChunk(first, chunkSize);
    for (let chunk = 1; chunk < chunks; chunk++) {
      tally = task.merge(tally, prepared.runChunk(first + chunk * stride, chunkSize));
    }
    return { tally, milliseconds: performance.now() - began };
  };
}
