import type { TopLevelSpec } from 'vega-lite';
import { formatCount, formatSetting } from '../format.ts';
import type { SampleSizeRow, TailRow } from '../rows.ts';
import { tailPanel, type TailChartOptions } from './tailChart.ts';
import { finishSpec, ink, muted, plotSize } from './theme.ts';

/** The fresh measurement at the answer is a point like the others, and stretches the axes to an extrapolated one. */
function confirmations(answers: readonly SampleSizeRow[], tail: readonly TailRow[]): TailRow[] {
  return answers.flatMap(({ epsilon, N, probability, lower, upper }) => {
    const sizes = tail.filter((row) => row.epsilon === epsilon && (row.probability ?? 0) > 0).map((row) => row.N);
    if (N === null || N <= Math.max(...sizes)) return [];
    const unknown = { replications: 0, failures: 0, exceedances: null, exact: null };
    return { ...unknown, N, epsilon, probability, lower, upper, method: probability ? 'splitting' : 'plain' };
  });
}

/** The tail, with a line at α and a mark at the N from which on the tail stays below it. */
export function sampleSizeChart(
  answers: readonly SampleSizeRow[],
  tail: readonly TailRow[],
  options: TailChartOptions,
): TopLevelSpec {
  const { layer } = tailPanel([...tail, ...confirmations(answers, tail)], [], options);
  const { alpha } = answers[0];
  const logP = Math.log10(alpha);
  const level = { data: { values: [{ logP, label: `α = ${formatSetting(alpha)}` }] } };
  const marks = answers.flatMap(({ N, N_lower, N_upper }) =>
    N === null ? [] : { N, lower: N_lower, upper: N_upper ?? N, label: `N = ${formatCount(N)}` },
  );
  const x = { field: 'N', type: 'quantitative' } as const;
  const y = { field: 'logP', type: 'quantitative' } as const;
  const text = { field: 'label' };
  const guide = { type: 'rule' as const, color: muted, strokeDash: [4, 3], clip: true };

  const guides: typeof layer = [
    { ...level, mark: guide, encoding: { y } },
    {
      ...level,
      mark: { type: 'text', align: 'left', baseline: 'top', x: 5, dy: 4, clip: true },
      encoding: { y, text },
    },
    {
      data: { values: marks },
      layer: [
        {
          mark: { type: 'rect', color: ink, opacity: 0.1, clip: true },
          encoding: { x: { ...x, field: 'lower' }, x2: { field: 'upper' } },
        },
        { mark: guide, encoding: { x } },
        {
          mark: { type: 'text', angle: 270, align: 'left', baseline: 'bottom', y: plotSize.height - 5, dy: -3 },
          encoding: { x, text },
        },
      ],
    },
  ];
  return finishSpec(
    { layer: [...layer, ...guides] },
    { title: 'How many samples put x_N within ε of X*', subtitle: options.subtitle },
  );
}
