import { setImmediate } from 'node:timers/promises';
import { makeFigures } from '../src/output/result.ts';
import { buildModel } from '../src/problem/buildModel.ts';
import type { Model } from '../src/problem/model.ts';
import { defaultWorkers } from '../src/simulation/engine/defaultWorkers.ts';
import { callingThread, type Pool, workerThreads } from '../src/simulation/engine/pool.ts';
import { type EngineOptions, PooledEngine } from '../src/simulation/engine/pooledEngine.ts';
import { InputError } from '../src/support/inputError.ts';
import { analyse } from '../src/theory/analyse.ts';
import type { Analysis } from '../src/theory/truth.ts';
import { checkCount } from './checkSettings.ts';
import type { Outcome } from './experiment.ts';
import type { Plan } from './planRun.ts';

/** How a run is carried out. None of it changes the numbers. */
export interface Execution extends Pick<EngineOptions, 'ledger' | 'shard' | 'signal' | 'onProgress'> {
  workers?: number;
}

function requireRandom({ experiment, problem }: Plan, model: Model): void {
  if (!experiment.monteCarlo || model.drawsPerObservation > 0) return;
  throw new InputError(
    `${experiment.name} needs a random problem, and ${problem.name} has no randomness. ` +
      'Give it "random" variables or "data", or use solve.',
  );
}

export async function executePlan(plan: Plan, execution: Execution): Promise<Outcome<unknown>> {
  const { experiment, problem, settings } = plan;
  const { signal, onProgress, ledger } = execution;
  const workers = checkCount('workers', execution.workers ?? defaultWorkers(), 'workers');
  signal?.throwIfAborted();
  const model = await buildModel(problem);
  requireRandom(plan, model);
  for (const size of settings.sizes ?? []) model.requireRoom(size);

  let analysed: Analysis | undefined;
  const analysis = (): Analysis => (analysed ??= analyse(problem, model));

  async function openPool(): Promise<Pool> {
    const shared = { truth: analysis().truth, seed: settings.seed };
    const cannotBeSent = problem.body.kind === 'functions' && problem.body.module === '';
    // A run that keeps checkpoints needs this thread free to answer signals, and has to outlive a worker.
    return cannotBeSent || (workers === 1 && !ledger)
      ? callingThread({ model, ...shared })
      : workerThreads({ problem, ...shared }, workers);
  }

  async function progress(label: string, fraction: number): Promise<void> {
    onProgress?.({ label, fraction });
    await setImmediate();
    signal?.throwIfAborted();
  }

  const engine = new PooledEngine({ ...execution, model, openPool });
  try {
    const outcome = await experiment.run({ problem, model, settings, analysis, engine, progress });
    const { figures, notes } = makeFigures(outcome.figures);
    return { ...outcome, figures, notes: [...outcome.notes, ...notes] };
  } finally {
    await engine.close();
  }
}
