import { deepTailChart } from '../src/output/charts/deepTailChart.ts';
import { formatPercent } from '../src/output/format.ts';
import type { FitRow, TailRow } from '../src/output/rows.ts';
import { exactTail } from '../src/problem/exactTail.ts';
import { exceedanceTask } from '../src/simulation/exceedanceTask.ts';
import { chooseEpsilon } from '../src/simulation/pilotEpsilon.ts';
import { InputError } from '../src/support/inputError.ts';
import { predictedTail } from '../src/theory/predictions.ts';
import { tailResults } from './common/tailResults.ts';
import { chooseEffort } from './deepTail/chooseEffort.ts';
import { barredNote, checkNote, depthSentence, refusalNotes } from './deepTail/descentWords.ts';
import { measureDescent, plainFloor } from './deepTail/measureDescent.ts';
import { planDescent, type Plan } from './deepTail/planDescent.ts';
import type { Experiment, Settings } from './experiment.ts';

/** Theorem 3 at large N: follow Prob{d ≥ ε} with plain replications while they see it, and with splitting from there. */
export const deepTail: Experiment<{ tail: TailRow[]; fit: FitRow[] }> = {
  name: 'deep-tail',
  summary: 'Theorem 3 far out: Prob{d(x_N, X*) ≥ ε} down to 10⁻²⁰, by a rare-event method',
  defaultProblem: 'wells',
  accepts: ['sizes', 'replications', 'epsilon', 'seed', 'confidence', 'depth'],
  monteCarlo: true,

  async run(context) {
    const { problem, model, settings, engine } = context;
    const depth = checkedDepth(settings);
    const analysis = context.analysis();
    const pilot = { engine, model, analysis, task: exceedanceTask };

    const choice = await chooseEpsilon(pilot, { epsilon: settings.epsilon });
    const epsilon = settings.epsilon ?? [choice.epsilon[Math.floor(choice.epsilon.length / 2)]];
    const plans: Plan[] = [];
    for (const value of epsilon) plans.push(await planDescent(context, pilot, value, depth));
    const routes = plans.flatMap((plan) => plan.routes);
    const { replications, notes: effortNotes } = chooseEffort(context, routes);

    const { plain, split, checks } = await measureDescent(context, routes, replications);
    const { tail, fit, tables, findings, notes } = tailResults(context, [...plain, ...split]);

    const figure = {
      name: 'deep-tail',
      caption:
        'Above, Prob{d(x_N, X*) ≥ ε} against the sample size. Below, the slope between neighbouring sizes, which ' +
        'settles at the rate of an exponential tail and falls to zero for a heavy one.',
      chart: () =>
        deepTailChart(tail, fit, {
          subtitle: `${problem.name}: ${formatPercent(settings.confidence, 6)} intervals`,
          exact: exactTail(problem),
          predicted: (size, value) => predictedTail(analysis, size, value),
          plainFloor: plainFloor(replications),
        }),
    };
    return {
      rows: { tail, fit },
      chosen: {
        ...(!settings.epsilon && { epsilon }),
        ...(!settings.replications && { replications }),
        ...(!settings.depth && !settings.sizes && { depth }),
      },
      findings: findings.map((finding) => ({ ...finding, sentence: finding.sentence + depthSentence(tail) })),
      notes: [
        ...analysis.notes,
        ...choice.notes,
        ...effortNotes,
        ...plans.flatMap(({ barred }) => (barred ? barredNote(barred, depth) : [])),
        ...refusalNotes(split),
        ...checks.map(checkNote),
        ...notes,
      ],
      tables: tables.map((table) => (table.name === 'tail' ? { ...table, summary: tailSummary } : table)),
      figures: [figure],
    };
  },
};

const tailSummary = ['epsilon', 'N', 'probability', 'lower', 'upper', 'method'];

function checkedDepth({ depth, sizes }: Settings): number {
  if (depth === undefined) return 1e-20;
  if (sizes) throw new InputError('--depth chooses the sizes, so give either --depth or --sizes.');
  if (depth < 1e-200 || depth > 0.01)
    throw new InputError(`--depth needs a probability from 1e-200 to 0.01, not ${depth}.`);
  return depth;
}
