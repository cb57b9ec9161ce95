import { deviationColumns, type DeviationRow, type FitRow, type TailRow } from '../src/output/rows.ts';
import { deviationTask } from '../src/simulation/deviationTask.ts';
import { replicationCost } from '../src/simulation/replications.ts';
import { countedTail, tailResults } from './common/tailResults.ts';
import { convergence, type Slope } from './deviation/convergence.ts';
import { bandFigure, cloudFigures, tailFigure } from './deviation/deviationFigures.ts';
import { deviationGrid } from './deviation/deviationGrid.ts';
import { deviationNotes } from './deviation/deviationNotes.ts';
import { deviationRow } from './deviation/deviationRow.ts';
import type { Experiment } from './experiment.ts';

export interface DeviationRows {
  deviation: DeviationRow[];
  tail: TailRow[];
  fit: FitRow[];
  slope: Slope | null;
}

/** Theorem 2: find all minimisers X_N of many SAA problems at each N, and watch their deviation from X* fall. */
export const deviation: Experiment<DeviationRows> = {
  name: 'deviation',
  summary: 'Theorem 2: does the whole solution set X_N close in on X*, and how fast?',
  defaultProblem: 'valley',
  accepts: ['sizes', 'replications', 'epsilon', 'seed', 'confidence'],
  monteCarlo: true,

  async run(context) {
    const { model, settings, engine } = context;
    const analysis = context.analysis();

    const grid = await deviationGrid(context);
    const { sizes, epsilon, replications } = grid;
    const requests = sizes.map((size) => ({
      parameters: { size, epsilon },
      units: replications,
      cost: replicationCost(model, size),
    }));
    const [tallies] = await engine.measure('Replications', { task: deviationTask, requests });

    const rows = tallies.map((tally, index) => deviationRow(analysis, sizes[index], tally));
    const { slope, finding } = convergence(analysis, rows, tallies, settings.confidence);
    const counts = countedTail(sizes, epsilon, tallies);
    const { tail, fit, tables, findings, notes } = tailResults(context, counts, 'D');

    const table = {
      name: 'deviation',
      caption: 'The deviation D(X_N, X*), the distance d(x_N, X*) of the solver’s x_N, and its optimality gap',
      columns: deviationColumns,
      rows,
      summary: ['N', 'mean_D', 'q50_D', 'q95_D', 'mean_d', ...(analysis.limitLaw ? ['predicted_d'] : []), 'mean_gap'],
    };
    return {
      rows: { deviation: rows, tail, fit, slope },
      chosen: grid.chosen,
      findings: [finding, ...findings],
      notes: [...analysis.notes, ...grid.notes, ...deviationNotes(analysis, rows, tallies), ...notes],
      tables: [table, ...tables],
      figures: [
        bandFigure(context, rows, slope),
        ...cloudFigures(context, sizes, tallies),
        tailFigure(context, tail, fit),
      ],
    };
  },
};
