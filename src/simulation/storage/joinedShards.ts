import { InputError } from '../../support/inputError.ts';
import { Job } from '../engine/job.ts';
import type { Ledger, Stage } from '../engine/pooledEngine.ts';
import { checkpointName, readCheckpoint, type StudyKey } from './checkpointFile.ts';

export interface ShardSource {
  /** How a message names the shard. */
  label: string;
  checkpointFolder: string;
  study: StudyKey;
}

/** Restores each job as the sum of its shares, reading one file at a time, and keeps it in the ledger `merged`. */
export class JoinedShards implements Ledger {
  constructor(
    /** Shard 1 first. */
    private readonly shards: readonly ShardSource[],
    private readonly merged: Ledger,
  ) {}

  restore(jobs: readonly Job[], stage: Stage): void {
    // A pilot that follows the main work is in no shard. It is run now, and may have been begun by an earlier merge.
    if (stage === 'pilot') this.merged.restore(jobs, stage);
    for (const job of jobs) {
      if (stage === 'pilot') this.load(job, this.shards[0]);
      else this.sumShares(job);
      this.merged.update(job);
    }
  }

  update(job: Job): void {
    this.merged.update(job);
  }

  flush(): void {
    this.merged.flush();
  }

  private load(job: Job, { checkpointFolder, study }: ShardSource): void {
    job.finished = readCheckpoint(checkpointFolder, checkpointName(study, job)) ?? job.finished;
  }

  private sumShares(job: Job): void {
    let tally: unknown = null;
    let remainder: unknown = null;
    for (const [position, source] of this.shards.entries()) {
      const share = new Job(job.task, job.request, job.chunkSize, { index: position + 1, count: this.shards.length });
      this.load(share, source);
      if (!share.isComplete) {
        throw new InputError(
          `A checkpoint of ${source.label} is missing or damaged. Run that shard again: it redoes only what is lost.`,
        );
      }
      tally = job.join(tally, share.finished.tally);
      remainder ??= share.finished.remainder;
    }
    job.finished = { chunks: job.chunkCount > 0 ? [[0, job.chunkCount]] : [], tally, remainder };
  }
}
