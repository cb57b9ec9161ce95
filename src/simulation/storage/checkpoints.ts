import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { formatCount, formatPercent } from '../../output/format.ts';
import type { Finished, Job } from '../engine/job.ts';
import { fractionDone, type Ledger, type Stage } from '../engine/pooledEngine.ts';
import { totalLength } from '../engine/ranges.ts';
import {
  checkpointKey,
  checkpointName,
  checkpointPattern,
  checkpointText,
  readCheckpoint,
  type StudyKey,
} from './checkpointFile.ts';
import type { FolderLock } from './folderLock.ts';
import { stageFile } from './stageFile.ts';

const saveMilliseconds = 1000;

/** A folder of checkpoints, one small file for each job. */
export class Checkpoints implements Ledger {
  /** True once the run has come to its main work. */
  reachedMain = false;
  /** The files that earlier runs left. */
  private readonly inherited: string[];
  private readonly used = new Set<string>();
  private readonly unsaved = new Set<Job>();
  private keptOfPilot = 0;
  private timer?: NodeJS.Timeout;
  private failure?: unknown;

  constructor(
    private readonly lock: FolderLock,
    private readonly study: StudyKey,
    private readonly notify: (message: string) => void,
  ) {
    this.inherited = this.list();
  }

  restore(jobs: readonly Job[], stage: Stage): void {
    for (const job of jobs) this.restoreJob(job);
    const kept = jobs.reduce((sum, job) => sum + job.unitsDone, 0);
    if (stage === 'pilot') {
      this.keptOfPilot += kept;
      return;
    }
    this.reachedMain = true;
    const all = formatCount(jobs.reduce((sum, job) => sum + job.units, 0));
    const share = formatPercent(fractionDone(jobs), 2);
    if (kept > 0) this.notify(`Kept ${formatCount(kept)} of ${all} replications from before: ${share} of the work.`);
    else if (this.keptOfPilot > 0)
      this.notify(`Kept only ${formatCount(this.keptOfPilot)} pilot replications from before.`);
  }

  update(job: Job): void {
    this.used.add(checkpointName(this.study, job));
    this.unsaved.add(job);
    if (this.failure) throw this.failure;
    this.timer ??= setTimeout(() => {
      try {
        this.flush();
      } catch (error) {
        this.failure = error;
      }
    }, saveMilliseconds);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const { folder } = this.lock;
    for (const job of this.unsaved) {
      this.lock.requireHeld();
      stageFile(join(folder, checkpointName(this.study, job)), checkpointText(this.study, job), folder)();
      this.unsaved.delete(job);
    }
  }

  /** Removes the files of other runs, and of shorter forms of this one. */
  removeUnused(): void {
    this.remove((name) => !this.used.has(name));
  }

  removeNew(): void {
    this.remove((name) => !this.inherited.includes(name));
  }

  private remove(isUnwanted: (name: string) => boolean): void {
    for (const name of this.list().filter(isUnwanted)) rmSync(join(this.lock.folder, name));
  }

  private list(): string[] {
    return readdirSync(this.lock.folder).filter((name) => checkpointPattern.test(name));
  }

  private restoreJob(job: Job): void {
    const key = checkpointKey(this.study, job);
    const ownName = checkpointName(this.study, job);
    let source: string | undefined;
    for (const name of this.inherited.filter((name) => name.startsWith(key))) {
      const stored = this.read(name);
      // A tally cannot be taken apart, so one that reaches beyond this request is of no use to it.
      if (stored === null || stored.chunks.some(([, end]) => end > job.chunkCount)) continue;
      const lead = totalLength(stored.chunks) - totalLength(job.finished.chunks);
      if (lead < 0 || (lead === 0 && name !== ownName)) continue;
      job.finished = name === ownName ? stored : { ...stored, remainder: null };
      source = name;
    }
    if (source === ownName) this.used.add(ownName);
    else if (source) this.update(job);
  }

  private read(name: string): Finished | null {
    const stored = readCheckpoint(this.lock.folder, name);
    if (stored === null) this.notify(`The checkpoint ${name} is damaged, so its work will be done again.`);
    return stored;
  }
}
