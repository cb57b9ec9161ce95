import { sampleSizeChart } from '../src/output/charts/sampleSizeChart.ts';
import { formatPercent } from '../src/output/format.ts';
import { sampleSizeColumns, type FitRow, type SampleSizeRow, type TailRow } from '../src/output/rows.ts';
import { exactTail } from '../src/problem/exactTail.ts';
import { exceedanceTask } from '../src/simulation/exceedanceTask.ts';
import { chooseEpsilon } from '../src/simulation/pilotEpsilon.ts';
import { tailResults, tailRows } from './common/tailResults.ts';
import { failureNotes } from './common/tailWords.ts';
import type { Experiment } from './experiment.ts';
import { answer, type Answer } from './sampleSize/answer.ts';
import { measureSearches } from './sampleSize/measureSearches.ts';
import { planSearch, type Search } from './sampleSize/planSearch.ts';

/** Find roughly where Prob{d ≥ ε} passes α, measure closely around that size, and check the answer afresh. */
export const sampleSize: Experiment<{ sampleSize: SampleSizeRow[]; tail: TailRow[]; fit: FitRow[] }> = {
  name: 'sample-size',
  summary: 'How many samples put x_N within ε of X*, except with probability α?',
  defaultProblem: 'wells',
  accepts: ['epsilon', 'alpha', 'sizes', 'replications', 'seed', 'confidence'],
  monteCarlo: true,

  async run(context) {
    const { problem, model, settings, engine } = context;
    const { alpha = 0.05 } = settings;
    const analysis = context.analysis();
    const pilot = { engine, model, analysis, task: exceedanceTask };

    const choice = await chooseEpsilon(pilot, settings);
    const epsilon = settings.epsilon ?? choice.epsilon.slice(0, 1);
    const searches: Search[] = [];
    for (const value of epsilon) searches.push(await planSearch(context, pilot, value, alpha));

    const measurements = await measureSearches(context, searches);
    const { tail, fit, tables, notes: tailNotes } = tailResults(context, measurements);
    const answers: Answer[] = [];
    for (const [index, search] of searches.entries()) {
      answers.push(await answer(context, search, { alpha, measurements, fit: fit[index] }));
    }

    const rows = answers.map(({ row }) => row);
    const level = formatPercent(settings.confidence, 6);
    const table = {
      name: 'sample-size',
      caption: `The N from which on Prob{d ≥ ε} ≤ α, and the probability found afresh at that N, with ${level} intervals`,
      columns: sampleSizeColumns,
      summary: sampleSizeColumns,
      rows,
    };
    const figure = {
      name: 'sample-size',
      caption: 'Prob{d(x_N, X*) ≥ ε} against the sample size, and the N from which on it stays below α.',
      chart: () =>
        sampleSizeChart(
          rows,
          [
            ...tail,
            ...tailRows(
              context,
              answers.flatMap(({ beyond }) => beyond),
            ),
          ],
          { subtitle: `${problem.name}: ${level} intervals`, exact: exactTail(problem) },
        ),
    };
    const refused = rows.some(({ N }) => N === null);
    const notes = [
      ...analysis.notes,
      ...choice.notes,
      ...(refused ? tailNotes : failureNotes(tail)),
      ...answers.flatMap(({ notes }) => notes),
    ];
    const efforts = new Set(searches.map(({ replications }) => replications));
    return {
      rows: { sampleSize: rows, tail, fit },
      chosen: {
        ...(!settings.epsilon && { epsilon }),
        ...(!settings.replications && efforts.size === 1 && { replications: searches[0].replications }),
        ...(!settings.alpha && { alpha }),
      },
      findings: answers.map(({ finding }) => finding),
      notes: [...new Set(notes)],
      tables: [table, ...tables.map((details) => ({ ...details, summary: undefined }))],
      figures: [figure],
    };
  },
};
