import { loadProblem } from '../src/problem/loadProblem.ts';
import type { Problem } from '../src/problem/problem.ts';
import { InputError } from '../src/support/inputError.ts';
import { suggestion } from '../src/support/suggestion.ts';
import { checkSettings, requireStartFits } from './checkSettings.ts';
import type { Context, Experiment } from './experiment.ts';
import { type ExperimentName, experiments } from './registry.ts';

/** All that decides a run's numbers, checked. */
export interface Plan {
  experiment: Experiment<unknown>;
  problem: Problem;
  settings: Context['settings'];
}

/** A problem given as text is a built-in's name, or a path from `folder`. */
export async function planRun(
  name: string,
  problem: Problem | string | undefined,
  given: object,
  folder?: string,
): Promise<Plan> {
  if (!Object.hasOwn(experiments, name)) {
    throw new InputError(`Unknown experiment "${name}". ${suggestion(name, Object.keys(experiments))}`);
  }
  const experiment: Experiment<unknown> = await experiments[name as ExperimentName]();
  const settings = checkSettings(experiment, given);
  const loaded =
    typeof problem === 'object' ? problem : await loadProblem(problem ?? experiment.defaultProblem, folder);
  requireStartFits(settings.start, loaded.variables);
  return { experiment, problem: loaded, settings };
}
