import { tailChart } from '../src/output/charts/tailChart.ts';
import { countOf, formatPercent } from '../src/output/format.ts';
import type { FitRow, TailRow } from '../src/output/rows.ts';
import { exactTail } from '../src/problem/exactTail.ts';
import { exceedanceTask } from '../src/simulation/exceedanceTask.ts';
import { chooseGrid } from '../src/simulation/pilot.ts';
import { replicationCost } from '../src/simulation/replications.ts';
import { countedTail, tailResults } from './common/tailResults.ts';
import type { Experiment } from './experiment.ts';

/** Theorem 3: solve many SAA problems at each N, count those that miss X* by ε, and fit C·exp(−βN) to the counts. */
export const tailRate: Experiment<{ tail: TailRow[]; fit: FitRow[] }> = {
  name: 'tail-rate',
  summary: 'Theorem 3: does Prob{d(x_N, X*) ≥ ε} fall exponentially in N, and how fast?',
  defaultProblem: 'wells',
  accepts: ['sizes', 'replications', 'epsilon', 'seed', 'confidence'],
  monteCarlo: true,

  async run(context) {
    const { problem, model, settings, engine } = context;
    const analysis = context.analysis();
    const task = exceedanceTask;

    const grid = await chooseGrid({ engine, model, analysis, task }, settings);
    const { sizes, epsilon, replications } = grid;
    const requests = sizes.map((size) => ({
      parameters: { size, epsilon },
      units: replications,
      cost: replicationCost(model, size),
    }));
    const [tallies] = await engine.measure('Replications', { task, requests });
    const { tail, fit, tables, findings, notes } = tailResults(context, countedTail(sizes, epsilon, tallies));

    const subtitle = `${problem.name}: ${countOf(replications, 'replication')} at each N, ${formatPercent(settings.confidence, 6)} intervals`;
    const figure = {
      name: 'tail',
      caption: 'Prob{d(x_N, X*) ≥ ε} against the sample size. On this axis an exponential tail is a straight line.',
      chart: () => tailChart(tail, fit, { subtitle, exact: exactTail(problem) }),
    };
    return {
      rows: { tail, fit },
      chosen: grid.chosen,
      findings,
      notes: [...analysis.notes, ...grid.notes, ...notes],
      tables,
      figures: [figure],
    };
  },
};
