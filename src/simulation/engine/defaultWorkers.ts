import { availableParallelism } from 'node:os';
import { limits } from '../../support/limits.ts';

/** The cores that Slurm gave this job, which it does not always enforce; elsewhere, all that this process may use. */
export function defaultWorkers(): number {
  const granted = Number(process.env.SLURM_CPUS_PER_TASK ?? process.env.SLURM_CPUS_ON_NODE);
  return Math.min(Number.isInteger(granted) && granted > 0 ? granted : availableParallelism(), limits.workers);
}
