import { readFileSync } from 'node:fs';
import { fingerprint } from '../../support/fingerprint.ts';
import type { Finished, Job } from '../engine/job.ts';

const checkpointFormat = 1;

/**
 * Raise this with any change to the streams, samplers, solver or tasks that changes a tally, so that work stored by
 * an earlier release is never mixed with new work.
 */
export const samplingScheme = 1;

/** With a job's task and parameters, this is all that its tallies depend on. */
export interface StudyKey {
  problem: string;
  seed: string;
  samplingScheme: number;
}

export const checkpointPattern = /^([0-9a-f]{24})-\d+\.json$/;

/** The part of a checkpoint's name that stays the same when more units are asked for. */
export function checkpointKey(study: StudyKey, job: Job): string {
  return fingerprint([checkpointFormat, study, job.id, job.shard]).slice(0, 24);
}

export function checkpointName(study: StudyKey, job: Job): string {
  return `${checkpointKey(study, job)}-${job.request.units}.json`;
}

function finiteOnly(_key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`JSON cannot hold a tally with ${value}.`);
  return value;
}

export function checkpointText(study: StudyKey, job: Job): string {
  const { task, request, chunkSize, shard, finished } = job;
  const content = {
    format: checkpointFormat,
    name: checkpointName(study, job),
    study,
    task: task.name,
    parameters: request.parameters,
    chunkSize,
    shard,
    finished,
  };
  return `${JSON.stringify({ ...content, checksum: fingerprint(content) }, finiteOnly)}\n`;
}

/** Null if the file is missing, torn, altered or renamed. */
export function readCheckpoint(folder: string, name: string): Finished | null {
  try {
    const { checksum, ...content } = JSON.parse(readFileSync(`${folder}/${name}`, 'utf8'));
    return checksum === fingerprint(content) && content.name === name ? content.finished : null;
  } catch {
    return null;
  }
}
