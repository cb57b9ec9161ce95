import { spawnSync } from 'node:child_process';
import { formatCount } from '../src/output/format.ts';
import { InputError } from '../src/support/inputError.ts';
import { RunError } from '../src/support/runError.ts';

/** Submits a shell script, and returns the job's id. */
export function sbatch(options: readonly string[], lines: readonly string[]): string {
  const input = ['#!/bin/sh', ...lines, ''].join('\n');
  const { error, status, stdout, stderr } = spawnSync('sbatch', ['--parsable', ...options], {
    input,
    encoding: 'utf8',
  });
  if (error && status === null) {
    throw new RunError('sbatch could not be run. Give this command on a machine that can submit to Slurm.');
  }
  // On a federation the id is followed by the cluster's name, and some sites print a greeting first.
  const id = /^(\d+)(;.*)?$/m.exec(stdout)?.[1];
  if (status !== 0 || id === undefined) throw new RunError(`Slurm refused the job.\n${stderr.trim()}`);
  process.stderr.write(stderr);
  return id;
}

/** A log's path as sbatch takes it, with `name` free to hold a pattern such as %a. */
export function logOption(folder: string, name: string): string {
  return `--output=${folder.replaceAll('%', '%%')}/${name}`;
}

/** Slurm's own default, for a cluster that does not answer. */
const usualMaxArraySize = 1001;

/** Shards offset + 1 to offset + length, as tasks 1 to `length` of one job array. */
export interface JobArray {
  offset: number;
  length: number;
}

/** Divides the shards into arrays that the cluster accepts. */
export function jobArrays(count: number): JobArray[] {
  const configuration = spawnSync('scontrol', ['show', 'config'], { encoding: 'utf8' }).stdout ?? '';
  const setting = (name: string, otherwise: number): number =>
    Number(new RegExp(`\\b${name}\\s*=\\s*(\\d+)`, 'i').exec(configuration)?.[1] ?? otherwise);
  // MaxArraySize bounds a task's index, which must stay below it.
  const longest = Math.min(setting('MaxArraySize', usualMaxArraySize) - 1, setting('max_array_tasks', Infinity));
  const mostShards = setting('MaxJobCount', Infinity) - 1;
  if (longest < 1) throw new RunError('This cluster allows no job arrays. Submit each --shard as a job of its own.');
  if (count > mostShards) {
    throw new InputError(
      `--shards is ${formatCount(count)}, and this cluster's MaxJobCount leaves room for ${formatCount(mostShards)} and their merge.`,
    );
  }
  return Array.from({ length: Math.ceil(count / longest) }, (_, index) => ({
    offset: index * longest,
    length: Math.min(longest, count - index * longest),
  }));
}
