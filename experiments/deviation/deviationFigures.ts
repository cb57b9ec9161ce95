import { cloudChart } from '../../src/output/charts/cloudChart.ts';
import { deviationChart } from '../../src/output/charts/deviationChart.ts';
import { tailChart } from '../../src/output/charts/tailChart.ts';
import { countOf, formatEstimate, formatPercent } from '../../src/output/format.ts';
import type { PlannedFigure } from '../../src/output/result.ts';
import type { DeviationRow, FitRow, TailRow } from '../../src/output/rows.ts';
import { exactTail } from '../../src/problem/exactTail.ts';
import type { DeviationTally } from '../../src/simulation/deviationTask.ts';
import { outline } from '../../src/theory/outline.ts';
import type { Context } from '../experiment.ts';
import type { Slope } from './convergence.ts';

export function bandFigure({ problem }: Context, rows: readonly DeviationRow[], slope: Slope | null): PlannedFigure {
  const subtitle = [`${problem.name}: ${countOf(rows[0].replications, 'replication')} at each N`];
  if (slope) subtitle.push(`Slope of the ${slope.statistic}: ${formatEstimate(slope.value, slope.lower, slope.upper)}`);
  return {
    name: 'deviation',
    caption: 'The deviation D(X_N, X*) against the sample size. On these axes 1/√N is a straight line of slope −½.',
    chart: () => deviationChart(rows, subtitle),
  };
}

/** For two variables, the first replications at the least size, the greatest, and the one nearest their geometric mean. */
export function cloudFigures(
  context: Context,
  sizes: readonly number[],
  tallies: readonly DeviationTally[],
): PlannedFigure[] {
  const { problem, model } = context;
  if (model.dimension !== 2) return [];
  const [least, greatest] = [sizes[0], sizes[sizes.length - 1]];
  const offCentre = (size: number): number => Math.abs(Math.log(size ** 2 / (least * greatest)));
  const middle = sizes.reduce((best, size) => (offCentre(size) < offCentre(best) ? size : best));
  const clouds = [...new Set([least, middle, greatest])].map((size) => ({
    size,
    sets: tallies[sizes.indexOf(size)].cloud,
  }));
  const { set, scales } = context.analysis().truth;
  const variables = problem.variables.map((name, j) => ({ name, length: scales.lengths[j] }));
  return [
    {
      name: 'cloud',
      caption: 'The solution sets X_N of the first replications, and the true solution set X*.',
      chart: () =>
        cloudChart(
          outline(set, model.population().pieces),
          clouds,
          variables,
          `${problem.name}: the first replications at each N`,
        ),
    },
  ];
}

/** It stops soon after the last exceedance: the larger sizes serve the slope, and would squash the rest. */
export function tailFigure(
  { problem, settings }: Context,
  tail: readonly TailRow[],
  fit: readonly FitRow[],
): PlannedFigure {
  const end = Math.max(0, ...tail.filter(({ exceedances }) => exceedances).map(({ N }) => N));
  const shown = end > 0 ? tail.filter(({ N }) => N <= 1.5 * end) : tail;
  const level = formatPercent(settings.confidence, 6);
  const subtitle = `${problem.name}: ${countOf(tail[0].replications, 'replication')} at each N, ${level} intervals`;
  return {
    name: 'tail',
    caption: 'Prob{D(X_N, X*) ≥ ε} against the sample size. On this axis an exponential tail is a straight line.',
    chart: () => tailChart(shown, fit, { subtitle, quantity: 'D', exact: exactTail(problem) }),
  };
}
