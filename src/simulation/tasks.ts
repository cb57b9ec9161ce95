import { deviationTask } from './deviationTask.ts';
import { exceedanceTask } from './exceedanceTask.ts';
import { scoutTask } from './splitting/scoutTask.ts';
import { splittingTask } from './splitting/splittingTask.ts';
import type { Task } from './task.ts';

/** Every task, so that a worker can find one by its name. */
export const tasks: readonly Task<unknown, unknown>[] = [exceedanceTask, deviationTask, scoutTask, splittingTask];
