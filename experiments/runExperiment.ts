import type { Problem } from '../src/problem/problem.ts';
import type { Progress } from '../src/simulation/engine/pooledEngine.ts';
import { executePlan } from './executePlan.ts';
import type { Outcome, Settings } from './experiment.ts';
import { planRun } from './planRun.ts';
import type { ExperimentName, experiments } from './registry.ts';

export interface RunOptions extends Omit<Settings, 'sizes' | 'epsilon' | 'seed'> {
  /** The sample sizes N. */
  sizes?: number | readonly number[];
  epsilon?: number | readonly number[];
  seed?: string | number;
  /** A problem, a built-in's name or a file's path. Each experiment has a default. */
  problem?: Problem | string;
  /** The number of threads; all cores by default. It does not change the numbers. */
  workers?: number;
  /** Once it is aborted, the run stops and rejects with its reason. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** What the named experiment returns, its typed rows included. */
export type OutcomeOf<Name extends ExperimentName> = Outcome<
  Awaited<ReturnType<Awaited<ReturnType<(typeof experiments)[Name]>>['run']>>['rows']
>;

/** Runs an experiment and returns its rows, findings and chart specs. It writes nothing to the disk. */
export async function runExperiment<Name extends ExperimentName>(
  name: Name,
  options: RunOptions = {},
): Promise<OutcomeOf<Name>> {
  const { problem, workers, signal, onProgress, ...settings } = options;
  const plan = await planRun(name, problem, settings);
  return (await executePlan(plan, { workers, signal, onProgress })) as OutcomeOf<Name>;
}
