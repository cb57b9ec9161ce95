import { workerData } from 'piscina';
import { tasks } from '../estimators/tasks.ts';
import { buildModel } from '../model/buildModel.ts';
import { memoised } from '../support/collections.ts';
import { isInputError } from '../support/errors.ts';
import type { Slice } from './job.ts';
import { type Briefing, type SliceResult, sliceRunner } from './pool.ts';

const { problem, sampling, ...shared } = workerData as Briefing;
let runner: ReturnType<typeof sliceRunner> | undefined;
const load = memoised((name: string) => tasks[name]?.());

export default async function runSlice(slice: Slice): Promise<SliceResult> {
  const task = await load(slice.task);
  if (!task) throw new Error(`The task "${slice.task}" is not listed in tasks.ts.`);
  try {
    // Built here and not on import, so that a failure reaches the caller as the failure of a slice.
    runner ??= sliceRunner({ model: await buildModel(problem, sampling), ...shared });
    return runner(task, slice);
  } catch (error) {
    // An Error loses its name on the way to another thread.
    throw isInputError(error) ? { name: error.name, message: error.message } : error;
  }
}
