import { convergenceChart } from '../../src/output/charts/convergenceChart.ts';
import type { PlannedFigure, Table } from '../../src/output/result.ts';
import { ratioColumns } from '../../src/output/rows.ts';
import { magnitudeOf } from '../../src/theory/precise/precision.ts';
import { ratioRows, type Run } from '../../src/theory/vu/trace.ts';
import { arithmeticOf } from './singleProblem.ts';

function lastRow(run: Run): Table['rows'] {
  const { logErrors, logNextBelow } = run;
  return ratioRows(run)
    .slice(-1)
    .map(({ method, start, k, error, ratio }) => ({
      method,
      start,
      k,
      error,
      ratio,
      mean_ratio: k > 0 ? magnitudeOf((logErrors[k] - logErrors[0]) / k) : null,
      next_error_below: logNextBelow === null ? null : magnitudeOf(Math.ceil(logNextBelow)),
    }));
}

export function convergenceTables(runs: Run[], variables: string[], solution: number[], starts: number[][]): Table[] {
  const lastColumns = ['method', 'start', 'k', 'error', 'ratio', 'mean_ratio', 'next_error_below'];
  const points = [['solution', solution] as const, ...starts.map((start, i) => [`start_${i + 1}`, start] as const)];
  return [
    {
      name: 'ratios',
      caption: 'The error of each iterate, and its ratio to the one before',
      columns: ratioColumns,
      rows: runs.flatMap(ratioRows),
    },
    {
      name: 'methods',
      caption: 'The last iterate of each method whose error stands above rounding',
      columns: lastColumns,
      summary: lastColumns,
      rows: runs.flatMap(lastRow),
    },
    {
      name: 'starts',
      caption: 'The minimiser x̄ and the starts',
      columns: ['variable', ...points.map(([name]) => name)],
      rows: variables.map((variable, j) => ({
        variable,
        ...Object.fromEntries(points.map(([name, x]) => [name, x[j]])),
      })),
    },
  ];
}

export function convergenceFigures(runs: Run[], label: string, digits: number): PlannedFigure[] {
  const rows = runs.flatMap(ratioRows);
  const bounds = runs.flatMap(({ method, start, logErrors, logNextBelow }) =>
    logNextBelow === null || logErrors.length === 0
      ? []
      : { method, start, k: logErrors.length, exponent: Math.ceil(logNextBelow) },
  );
  const arithmetic = rows.some(({ method }) => method === 'algorithm7')
    ? `Algorithm 7 ${arithmeticOf(digits)}, the others in doubles.`
    : 'All in doubles.';
  const faint = rows.some(({ start }) => start > 1) ? 'Faint lines are further starts. ' : '';
  const subtitle = [label, arithmetic, `${faint}Both axes are compressed.`];
  const figures: PlannedFigure[] = [];
  if (rows.length > 0) {
    figures.push({
      name: 'errors',
      caption: 'The distance of each iterate from x̄. An error that is lost in rounding is drawn as an upper limit.',
      chart: () => convergenceChart(rows, 'error', { title: 'How fast each method closes in on x̄', subtitle }, bounds),
    });
  }
  if (rows.some(({ ratio }) => ratio !== null)) {
    figures.push({
      name: 'ratios',
      caption: 'The ratio of successive errors, which tends to 0 for a superlinear method and for no other.',
      chart: () =>
        convergenceChart(rows, 'ratio', { title: 'Does the ratio of successive errors tend to 0?', subtitle }),
    });
  }
  return figures;
}
