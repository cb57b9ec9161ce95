import { randomNormal } from 'd3-random';
import type { Context, Settings } from '../../experiments/experiment.ts';
import { createStream } from '../../src/random/stream.ts';
import { exceedanceTask } from '../../src/simulation/exceedanceTask.ts';
import { scoutTask } from '../../src/simulation/splitting/scoutTask.ts';
import { drawCount, type Law } from '../statistics/exactLaws.ts';

/**
 * A context whose engine draws its tallies from a known law in place of solving problems. An experiment's whole
 * statistical path then takes milliseconds, so that its error rates can be counted.
 */
export function lawContext(law: Law, settings: Settings, known: { variance?: number; heavy?: boolean } = {}): Context {
  const { seed = '1', confidence = 0.95 } = settings;

  function tally(task: unknown, { parameters, units }) {
    const { size, epsilon } = parameters;
    const stream = createStream(seed, JSON.stringify(parameters));
    const normal = randomNormal.source(() => stream.uniform());
    const noisy = (error: number) => law(size, epsilon) * Math.exp(normal(-(error ** 2) / 2, error)());
    if (task === scoutTask) return { size, epsilon, steps: [], roughProbability: noisy(1), obstacle: null };
    if (task !== exceedanceTask) {
      return { estimates: Array.from({ length: units }, () => noisy(0.5)), solves: units, failures: 0 };
    }
    let [count, chance] = [units, 1];
    const exceedances = epsilon.map((value: number) => {
      if (count === 0) return 0;
      const next = Math.min(chance, law(size, value));
      count = drawCount(size, next / chance, count, stream).exceedances;
      chance = next;
      return count;
    });
    return { replications: units, failures: 0, exceedances };
  }
  const run = ({ task, requests }) => requests.map((request) => tally(task, request));

  return {
    problem: { name: 'law', exactTail: null, body: { kind: 'formulas' } },
    model: { dimension: 2, pieceCount: 2, drawsPerObservation: 1, population: () => ({ points: 1 }) },
    settings: { ...settings, seed, confidence },
    analysis: () => ({
      truth: { error: 1e-15, resolution: 1e-15, scales: { lengths: [1] } },
      heavyTailReason: known.heavy ? 'a has a heavy tail' : null,
      limitLaw: known.variance ? { variances: [known.variance] } : null,
      notes: [],
    }),
    engine: { pilot: async (_, batch) => run(batch), measure: async (_, ...batches) => batches.map(run) },
  } as unknown as Context;
}
