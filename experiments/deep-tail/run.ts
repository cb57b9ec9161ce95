import { predictedTail } from '../../src/asymptotics/analysis.ts';
import { forSolversChoice } from '../../src/asymptotics/rate/exactRate.ts';
import { exceedanceTask } from '../../src/estimators/exceedance.ts';
import { chooseEpsilon } from '../../src/estimators/pilot/epsilon.ts';
import type { LevelSchedule } from '../../src/estimators/splitting/levels.ts';
import type { SplitMeasurement } from '../../src/estimators/splitting/splitting.ts';
import type { TailLaw } from '../../src/output/charts/tailData.ts';
import type { MonteCarloExperiment } from '../experiment.ts';
import { leftOpen } from '../settings.ts';
import { fitTails, type TailResult } from '../shared/tailRows.ts';
import {
  checkedDepth,
  chooseEffort,
  type CrossCheck,
  measureDescent,
  plainFloor,
  planDescent,
  type PlannedDescent,
} from './descent.ts';
import { present } from './present.ts';

export interface DeepTailResult extends TailResult {
  depth: number;
  /** The schedules that were meant to reach the depth, and met an obstacle. */
  barred: LevelSchedule[];
  split: SplitMeasurement[];
  checks: CrossCheck[];
  /** The probability at which plain replications end. */
  plainFloor: number;
  /** The limit law's tail. */
  predicted: TailLaw;
}

/** Theorem 3 at large N: follow Prob{d ≥ ε} with plain replications while they see it, and with splitting from there. */
export const deepTail: MonteCarloExperiment<DeepTailResult> = {
  summary: 'Theorem 3 far out: Prob{d(x_N, X*) ≥ ε} down to 10⁻²⁰, by a rare-event method',
  defaultProblem: 'wells',
  accepts: ['sizes', 'replications', 'epsilon', 'seed', 'confidence', 'depth'],
  monteCarlo: true,

  async run(simulation, settings, exact) {
    const { analysis } = simulation;
    const depth = checkedDepth(settings);
    const pilot = { ...simulation, task: exceedanceTask };
    const choice = await chooseEpsilon(pilot, { epsilon: settings.epsilon });
    const epsilon = settings.epsilon ?? [choice.epsilon[Math.floor(choice.epsilon.length / 2)]];

    const descents: PlannedDescent[] = [];
    for (const value of epsilon) descents.push(await planDescent(pilot, value, depth, settings));
    const schedules = descents.flatMap((descent) => descent.schedules);
    const { replications, notes } = chooseEffort(simulation, schedules, settings.replications);
    const { plain, split, checks } = await measureDescent(simulation, schedules, replications, settings.confidence);
    const exactRates = (await simulation.exactRates(epsilon)).map(forSolversChoice);

    return {
      rows: fitTails([...plain, ...split], analysis, exactRates, settings.confidence, exact),
      chosen: leftOpen(settings, { epsilon, replications, depth: settings.sizes ? undefined : depth }),
      notes: [...analysis.notes, ...choice.notes, ...notes],
      heavyTailReason: analysis.heavyTailReason,
      exactRates,
      depth,
      barred: descents.flatMap(({ barred }) => barred ?? []),
      split,
      checks,
      plainFloor: plainFloor(replications),
      predicted: (size, value) => predictedTail(analysis, size, value),
    };
  },

  present,
};
