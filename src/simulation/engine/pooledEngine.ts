import type { Model } from '../../problem/model.ts';
import type { Batch, Engine } from '../task.ts';
import { Job, type Shard, unsharded } from './job.ts';
import type { Pool } from './pool.ts';
import { runJobs } from './runJobs.ts';

export interface Progress {
  /** The stage that the experiment is in. */
  label: string;
  /** How much of that stage is done, from 0 to 1. */
  fraction: number;
}

export type Stage = 'pilot' | 'main';

/** Keeps finished work from one run to the next. */
export interface Ledger {
  /** Gives the jobs what is stored of them. */
  restore(jobs: readonly Job[], stage: Stage): void;
  /** Notes that a job has advanced; it is stored within a few seconds. */
  update(job: Job): void;
  flush(): void;
}

export interface EngineOptions {
  model: Model;
  /** Called when there is first work to do. */
  openPool(): Promise<Pool>;
  ledger?: Ledger;
  shard?: Shard;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** Thrown by `measure` in a shard, whose part ends there. */
export class ShardFinished extends Error {}

export class PooledEngine implements Engine {
  private pool?: Pool;
  private closing?: Promise<void>;

  constructor(private readonly options: EngineOptions) {}

  async pilot<Parameters, Tally>(label: string, batch: Batch<Parameters, Tally>): Promise<Tally[]> {
    const jobs = this.jobsOf(batch, unsharded);
    await this.complete(label, jobs, 'pilot');
    return jobs.map((job) => job.tally as Tally);
  }

  async measure<const Batches extends readonly Batch<unknown, unknown>[]>(
    label: string,
    ...batches: Batches
  ): Promise<{ [Index in keyof Batches]: ReturnType<Batches[Index]['task']['merge']>[] }> {
    const { shard } = this.options;
    const jobs = batches.map((batch) => this.jobsOf(batch, shard ?? unsharded));
    await this.complete(label, jobs.flat(), 'main');
    if (shard) throw new ShardFinished();
    await this.close();
    return jobs.map((batch) => batch.map((job) => job.tally)) as never;
  }

  /** Stops the workers, in the middle of a slice if need be. */
  async close(): Promise<void> {
    this.closing = this.pool?.close() ?? this.closing;
    this.pool = undefined;
    await this.closing;
  }

  private jobsOf({ task, requests }: Batch<unknown, unknown>, shard: Shard): Job[] {
    const { model } = this.options;
    for (const { parameters } of requests) task.requireFeasible?.(parameters, model);
    return requests.map((request) => new Job(task, request, task.unitsPerChunk(request.parameters, model), shard));
  }

  private async complete(label: string, jobs: Job[], stage: Stage): Promise<void> {
    const { ledger, signal, onProgress, openPool } = this.options;
    signal?.throwIfAborted();
    ledger?.restore(jobs, stage);
    if (jobs.every((job) => job.isComplete)) return;

    const report = (): void => {
      onProgress?.({ label, fraction: fractionDone(jobs) });
      signal?.throwIfAborted();
    };
    const stop = (): void => void this.close();
    this.pool ??= await openPool();
    signal?.addEventListener('abort', stop);
    try {
      report();
      await runJobs(jobs, this.pool, (job) => {
        ledger?.update(job);
        report();
      });
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      signal?.removeEventListener('abort', stop);
      if (stage === 'main') ledger?.flush();
    }
  }
}

export function fractionDone(jobs: readonly Job[]): number {
  let done = 0;
  let total = 0;
  for (const { units, unitsDone, request } of jobs) {
    done += unitsDone * (request.cost ?? 1);
    total += units * (request.cost ?? 1);
  }
  return total > 0 ? done / total : 1;
}
