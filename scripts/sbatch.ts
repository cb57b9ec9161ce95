import { spawnSync } from 'node:child_process';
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
