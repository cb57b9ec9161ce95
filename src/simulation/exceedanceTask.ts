import { distanceTo } from '../theory/distanceTo.ts';
import { threshold } from './reaches.ts';
import { replications, replicationsPerChunk } from './replications.ts';
import { SampleSolver } from './sampleSolver.ts';
import type { Task } from './task.ts';

export interface ExceedanceParameters {
  size: number;
  /** Ascending. */
  epsilon: number[];
  /** Names the random streams, so that a pilot or a confirmation shares no sample with the main run. */
  purpose?: string;
}

export interface ExceedanceTally {
  replications: number;
  /** Replications with no minimiser or no certificate. They also count as exceedances of every ε. */
  failures: number;
  /** For each ε, the replications whose distance reached it. */
  exceedances: number[];
}

/** Draws a sample, solves its SAA problem, and counts d(x_N, X*) ≥ ε. One solve serves every ε. */
export const exceedanceTask: Task<ExceedanceParameters, ExceedanceTally> = {
  name: 'exceedance',

  unitsPerChunk: ({ size }, model) => replicationsPerChunk(model, size),
  requireFeasible: ({ size }, model) => model.requireRoom(size),

  prepare({ model, truth, seed }, { size, epsilon, purpose }) {
    const { sample, run } = replications(model, seed, size, purpose);
    const solver = new SampleSolver(sample.pieces, truth);
    const distance = distanceTo(truth, model);
    const thresholds = Float64Array.from(epsilon, (value) => threshold(value, truth));

    return (first, count) => {
      const exceedances = new Float64Array(thresholds.length);
      let failures = 0;
      run(first, count, () => {
        const solved = solver.solve();
        if (!solved) failures++;
        const d = solved ? distance(solver.x) : Infinity;
        for (let index = 0; index < thresholds.length && d >= thresholds[index]; index++) exceedances[index]++;
      });
      return { replications: count, failures, exceedances: [...exceedances] };
    };
  },

  merge: (left, right) => ({
    replications: left.replications + right.replications,
    failures: left.failures + right.failures,
    exceedances: left.exceedances.map((count, index) => count + right.exceedances[index]),
  }),
};
