import type { TopLevelSpec } from 'vega-lite';
import { contourChart } from '../src/output/charts/contourChart.ts';
import { profileChart, profileColumns, type ProfileRow } from '../src/output/charts/profileChart.ts';
import type { PlannedFigure } from '../src/output/result.ts';
import { describeSet } from '../src/theory/describeSet.ts';
import { frameInDoubles, refinedFrame } from '../src/theory/vu/frames.ts';
import { contourPicture, profile } from '../src/theory/vu/landscape.ts';
import { nearbyStarts } from '../src/theory/vu/nearbyStarts.ts';
import { distanceCount, expandAround } from '../src/theory/vu/uLagrangian.ts';
import {
  arithmeticOf,
  chooseDigits,
  type HypothesesRow,
  hypothesesTable,
  singleProblem,
} from './common/singleProblem.ts';
import {
  decompositionFindings,
  type ExpansionRow,
  expansionRows,
  expansionTables,
  type SlopeRow,
  slopeRows,
  slopesFigure,
} from './common/uLagrangianResults.ts';
import type { Experiment } from './experiment.ts';

type Rows = { hypotheses: HypothesesRow[]; slopes: SlopeRow[]; expansion: ExpansionRow[]; profile: ProfileRow[] };

/** Theorems 5 and 6: f is kinked along V, and smooth to second order along the track on which the active pieces agree. */
export const uLagrangian: Experiment<Rows> = {
  name: 'u-lagrangian',
  summary: 'Theorems 5 and 6: f has a kink along V, and a second-order expansion along the track',
  defaultProblem: 'maxquad',
  accepts: ['size', 'seed', 'digits'],
  monteCarlo: false,

  async run(context) {
    const { problem, settings, progress } = context;
    const single = singleProblem(context);
    const { minimum, label } = single;

    const rough = frameInDoubles(minimum);
    const { radius, starts } = nearbyStarts(minimum, rough, settings.seed);
    const choice = chooseDigits(minimum, settings.digits, 100, () => 2 * distanceCount);
    const refined = refinedFrame(minimum, choice.digits);
    const frame = refined ?? rough;
    const digits = frame?.real.digits ?? choice.digits;

    const expansions = frame ? await expandAround(frame, radius, (done) => progress('U-Lagrangian', done)) : [];
    const hypotheses = hypothesesTable(single);
    const rows = {
      hypotheses: hypotheses.rows,
      slopes: slopeRows(expansions, minimum),
      expansion: expansionRows(expansions),
      profile: rough ? profile(rough, radius) : [],
    };

    const figures: PlannedFigure[] = slopesFigure(expansions, rows.slopes, `${label}, ${arithmeticOf(digits)}.`);
    if (rough) {
      const chart = (): TopLevelSpec =>
        profileChart(rows.profile, { title: 'The shape of f through x̄', subtitle: label });
      figures.unshift({ name: 'profile', caption: 'f along a line in V, a line in U, and the track χ(u).', chart });
    }
    if (rough && problem.variables.length === 2) {
      const heading = { title: 'The level curves of f around x̄', subtitle: label };
      const chart = (): TopLevelSpec => contourChart(contourPicture(rough, starts[0]), problem.variables, heading);
      figures.push({
        name: 'contours',
        caption:
          'Level curves, the track, U and V. Each step of Algorithm 7 goes along V to the track, and then along U.',
        chart,
      });
    }

    const notes = refined
      ? choice.notes
      : rough
        ? ['x̄ cannot be refined unless it is unique and H ≻ 0, so this ran in doubles.']
        : [];
    if (!minimum.unique)
      notes.push(
        `x̄ is one of many minimisers, as far as doubles can tell: the solution set is ${describeSet(minimum)}.`,
      );
    return {
      rows,
      chosen: { ...single.chosen, digits: choice.digits },
      findings: decompositionFindings(minimum, rows.expansion, rows.slopes, digits),
      notes,
      tables: [
        hypotheses,
        ...expansionTables(rows.expansion, rows.slopes),
        {
          name: 'profile',
          caption: 'f − f(x̄) at a signed distance t from x̄',
          columns: profileColumns,
          rows: rows.profile,
        },
      ],
      figures,
    };
  },
};
