import { convergenceChart } from '../../src/output/charts/convergenceChart.ts';
import { log10Of } from '../../src/output/format.ts';
import type { Figure, Table } from '../../src/output/result.ts';
import { ratioColumns, type RatioRow } from '../../src/output/rows.ts';
import { magnitudeOf } from '../../src/theory/precise/precision.ts';
import { arithmeticOf } from './singleProblem.ts';

/** @param runs The rows of each method from each start. */
export function convergenceTables(
  runs: RatioRow[][],
  variables: string[],
  solution: number[],
  starts: number[][],
): Table[] {
  const lastRows = runs
    .filter((run) => run.length > 0)
    .map((run) => {
      const { method, start, k, error, ratio } = run[run.length - 1];
      const meanRatio = k > 0 ? magnitudeOf((log10Of(error) - log10Of(run[0].error)) / k) : null;
      return { method, start, k, error, ratio, mean_ratio: meanRatio };
    });
  const lastColumns = ['method', 'start', 'k', 'error', 'ratio', 'mean_ratio'];
  const points = [['solution', solution] as const, ...starts.map((start, i) => [`start_${i + 1}`, start] as const)];
  return [
    {
      name: 'ratios',
      caption: 'The error of each iterate, and its ratio to the one before',
      columns: ratioColumns,
      rows: runs.flat(),
    },
    {
      name: 'methods',
      caption:
        'The last iterate of each method whose error stands above rounding, and the geometric mean of the ratios',
      columns: lastColumns,
      summary: lastColumns,
      rows: lastRows,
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

export function convergenceFigures(rows: RatioRow[], label: string, digits: number): Figure[] {
  if (!rows.some(({ k }) => k > 0)) return [];
  const arithmetic = rows.some(({ method }) => method === 'algorithm7')
    ? `Algorithm 7 ${arithmeticOf(digits)}, the others in doubles.`
    : 'All in doubles.';
  const faint = rows.some(({ start }) => start > 1) ? 'Faint lines are further starts. ' : '';
  const subtitle = [`${label}. ${arithmetic}`, `${faint}Both axes are compressed.`];
  return [
    {
      name: 'errors',
      caption: 'The distance of each iterate from x̄. A line ends before rounding would show in it.',
      spec: convergenceChart(rows, 'error', { title: 'How fast each method closes in on x̄', subtitle }),
    },
    {
      name: 'ratios',
      caption:
        'The ratio of successive errors. It tends to 0 for a superlinear method, and to no less than a constant for a linear one.',
      spec: convergenceChart(rows, 'ratio', { title: 'Does the ratio of successive errors tend to 0?', subtitle }),
    },
  ];
}
