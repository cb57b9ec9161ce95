import type { Job } from './job.ts';
import type { Pool } from './pool.ts';
import type { Range } from './ranges.ts';

/** Long enough to hide the cost of a message, and short enough for smooth progress and an even finish. */
const sliceMilliseconds = 100;

interface Assignment {
  job: Job;
  part: Range | 'remainder';
  /** Tells how long it took, which sets the length of the job's next slices. */
  pace?(milliseconds: number): void;
}

function* assignments(jobs: readonly Job[], workers: number): Generator<Assignment> {
  const chunkCost = (job: Job): number => job.chunkSize * (job.request.cost ?? 1);
  // The dearest chunks go first, so that no worker is left alone with one at the end.
  for (const job of jobs.toSorted((left, right) => chunkCost(right) - chunkCost(left))) {
    let length = 1;
    for (const [start, end] of job.missingChunks) {
      for (let from = start; from < end;) {
        const chunks = Math.min(length, Math.ceil((end - from) / workers));
        const pace = (milliseconds: number): void => {
          length = Math.max(1, Math.min(8 * chunks, Math.floor((chunks * sliceMilliseconds) / milliseconds)));
        };
        yield { job, part: [from, from + chunks], pace };
        from += chunks;
      }
    }
    if (job.lacksRemainder) yield { job, part: 'remainder' };
  }
}

/** Does what the jobs still lack. After a failure, the slices under way are finished and recorded first. */
export async function runJobs(jobs: readonly Job[], pool: Pool, onRecorded: (job: Job) => void): Promise<void> {
  const queue = assignments(jobs, pool.size);
  const failures: unknown[] = [];
  async function work(): Promise<void> {
    // The loops share one generator: an error in any of them closes it, and so ends them all.
    for (const { job, part, pace } of queue) {
      const { tally, milliseconds } = await pool.run(job.task, job.slice(part));
      job.record(part, tally);
      pace?.(milliseconds);
      onRecorded(job);
    }
  }
  await Promise.all(Array.from({ length: pool.size }, () => work().catch((error: unknown) => failures.push(error))));
  if (failures.length > 0) throw failures[0];
}
