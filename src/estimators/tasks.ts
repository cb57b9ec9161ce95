import { deviationTask } from './deviation.ts';
import { exceedanceTask } from './exceedance.ts';
import { candidateTask, gapTask } from './gap.ts';
import { levelsTask } from './splitting/levels.ts';
import { splittingTask } from './splitting/splitting.ts';
import type { Task } from './task.ts';
import { mixtureTask } from './tilting/mixture.ts';
import { tiltingTask } from './tilting/tilting.ts';

/** Every task, so that a worker can find one by its name. */
export const tasks: readonly Task<unknown, unknown>[] = [
  exceedanceTask,
  deviationTask,
  candidateTask,
  gapTask,
  levelsTask,
  splittingTask,
  mixtureTask,
  tiltingTask,
];
