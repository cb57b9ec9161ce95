import { workerData } from 'piscina';
import { buildModel } from '../../problem/buildModel.ts';
import { isInputError } from '../../support/inputError.ts';
import { tasks } from '../tasks.ts';
import type { Briefing } from './pool.ts';
import { type Slice, type SliceResult, sliceRunner } from './slice.ts';

const { problem, truth, seed } = workerData as Briefing;
let runner: ReturnType<typeof sliceRunner> | undefined;

export default async function runSlice(slice: Slice): Promise<SliceResult> {
  const task = tasks.find(({ name }) => name === slice.task);
  if (!task) throw new Error(`The task "${slice.task}" is not listed in tasks.ts.`);
  try {
    // Built here and not on import, so that a failure reaches the caller as the failure of a slice.
    runner ??= sliceRunner({ model: await buildModel(problem), truth, seed });
    return runner(task, slice);
  } catch (error) {
    // An Error loses its name on the way to another thread.
    throw isInputError(error) ? { name: error.name, message: error.message } : error;
  }
}
