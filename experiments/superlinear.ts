import type { RatioRow } from '../src/output/rows.ts';
import { InputError } from '../src/support/inputError.ts';
import { evaluateAt } from '../src/theory/evaluateAt.ts';
import { frameInDoubles, refinedFrame } from '../src/theory/vu/frames.ts';
import { nearbyStarts } from '../src/theory/vu/nearbyStarts.ts';
import { ratioRows, type Run } from '../src/theory/vu/trace.ts';
import { traceAlgorithm7 } from '../src/theory/vu/traceAlgorithm7.ts';
import { methodsInDoubles, mostIterations, traceInDoubles } from '../src/theory/vu/traceInDoubles.ts';
import { chooseDigits, hypothesesTable, singleProblem, type HypothesesRow } from './common/singleProblem.ts';
import { convergenceFigures, convergenceTables } from './common/superlinearResults.ts';
import { superlinearFinding } from './common/superlinearWords.ts';
import type { Experiment } from './experiment.ts';

const baselinesNote = (limit: number): string =>
  'BFGS and the subgradient method see only f and one subgradient, and the latter is told the optimal value. ' +
  `They stop after ${limit} iterations, when f is within rounding of that value, or when the line search fails.`;

/** Theorem 8: near x̄, the ratio of successive errors of Algorithm 7 tends to 0. */
export const superlinear: Experiment<{ ratios: RatioRow[]; hypotheses: HypothesesRow[] }> = {
  name: 'superlinear',
  summary: 'Theorem 8: Algorithm 7 converges superlinearly, shown in 200 digits beside three other methods',
  defaultProblem: 'maxquad',
  accepts: ['size', 'seed', 'start', 'digits'],
  monteCarlo: false,

  async run(context) {
    const { problem, settings, progress } = context;
    const single = singleProblem(context);
    const { minimum, label } = single;

    if (settings.start && !evaluateAt(minimum.pieces, settings.start).values.every(Number.isFinite)) {
      throw new InputError(`${label}: a piece has no finite value at the start. Give one inside the domain, or none.`);
    }
    const starts = settings.start
      ? [settings.start]
      : nearbyStarts(minimum, frameInDoubles(minimum), settings.seed).starts;

    // Each step doubles the digits that are right.
    const { digits, notes } = chooseDigits(minimum, settings.digits, 200, (count) => starts.length * Math.log2(count));
    const frame = refinedFrame(minimum, digits);
    const traces = frame ? await traceAlgorithm7(frame, starts, (done) => progress('Algorithm 7', done)) : [];
    const runs: Run[] = traces.map((trace, index) => ({ method: 'algorithm7', start: index + 1, ...trace }));

    for (const [done, method] of minimum.unique ? methodsInDoubles.entries() : []) {
      await progress('Other methods', done / methodsInDoubles.length);
      runs.push(
        ...starts.map((start, index) => ({
          method,
          start: index + 1,
          ...traceInDoubles(method, minimum, frame, start),
        })),
      );
    }

    const ratios = runs.flatMap(ratioRows);
    const hypotheses = hypothesesTable(single);
    return {
      rows: { ratios, hypotheses: hypotheses.rows },
      chosen: { ...single.chosen, digits },
      findings: [superlinearFinding(minimum, traces, digits)],
      notes: ratios.length > 0 ? [...notes, baselinesNote(mostIterations(frame))] : notes,
      tables: [hypotheses, ...convergenceTables(runs, problem.variables, minimum.solution.x, starts)],
      figures: convergenceFigures(runs, label, digits),
    };
  },
};
