import { createStream } from '../../random/stream.ts';
import type { Task } from '../task.ts';
import { Ensemble, type Step } from './ensemble.ts';
import type { Target } from './scoutTask.ts';

export interface SplittingParameters extends Target {
  steps: Step[];
  /** Names the random streams, so that a confirmation shares no sample with the main run. */
  purpose: string;
}

export interface SplittingTally {
  /** Each repeat's estimate of Prob{d ≥ ε}, ascending; 0 where its particles died out. */
  estimates: number[];
  solves: number;
  failures: number;
}

/** Fixed-level splitting. A unit is one independent repeat, whose estimate is the product of the steps' ratios. */
export const splittingTask: Task<SplittingParameters, SplittingTally> = {
  name: 'splitting',

  unitsPerChunk: () => 1,

  // The ensemble is allocated for each repeat, so that a worker holds one at a time however many sizes it serves.
  prepare:
    (study, { size, epsilon, steps, purpose }) =>
    (repeat) => {
      const stream = createStream(study.seed, 'splitting', purpose, size, epsilon, repeat);
      const ensemble = new Ensemble(study, size, epsilon, stream);
      let estimate = 1;
      for (const step of steps) if (estimate > 0) estimate *= ensemble.ascend(step).ratio;
      return { estimates: [estimate], solves: ensemble.walker.solves, failures: ensemble.walker.failures };
    },

  merge: (left, right) => ({
    estimates: [...left.estimates, ...right.estimates].sort((first, second) => first - second),
    solves: left.solves + right.solves,
    failures: left.failures + right.failures,
  }),
};
