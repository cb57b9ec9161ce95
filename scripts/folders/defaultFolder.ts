import { resolve } from 'node:path';
import type { Plan } from '../../experiments/planRun.ts';
import type { Shard } from '../../src/simulation/engine/job.ts';
import { samplingScheme } from '../../src/simulation/storage/checkpointFile.ts';
import { fingerprint } from '../../src/support/fingerprint.ts';
import { existsSync } from 'node:fs';

/** A folder under runs/ that is this run's alone, and the same whenever the command is given again. */
export function defaultFolder({ experiment, problem, settings }: Plan, shard?: Shard): string {
  const problemName = problem.name.replace(/[^\p{L}\p{N}_-]+/gu, '-').slice(0, 40);
  const share = shard ? [`shard-${shard.index}-of-${shard.count}`] : [];
  const folders = [problem.hash, ...problem.aliases].map((hash) => {
    const tag = fingerprint([hash, settings, samplingScheme]).slice(0, 8);
    return resolve('runs', [experiment.name, problemName, tag, ...share].join('-'));
  });
  return folders.find((folder) => existsSync(folder)) ?? folders[0];
}
