import { resolve } from 'node:path';
import type { Plan } from '../../experiments/planRun.ts';
import type { Shard } from '../../src/simulation/engine/job.ts';
import { samplingScheme } from '../../src/simulation/storage/checkpointFile.ts';
import { fingerprint } from '../../src/support/fingerprint.ts';

/** A folder under runs/ that is this run's alone, and the same whenever the command is given again. */
export function defaultFolder({ experiment, problem, settings }: Plan, shard?: Shard): string {
  const tag = fingerprint([problem.hash, settings, samplingScheme]).slice(0, 8);
  const problemName = problem.name.replace(/[^\p{L}\p{N}_-]+/gu, '-').slice(0, 40);
  return resolve(
    'runs',
    [experiment.name, problemName, tag, ...(shard ? [`shard-${shard.index}-of-${shard.count}`] : [])].join('-'),
  );
}
