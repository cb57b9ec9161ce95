import type { TopLevelSpec } from 'vega-lite';
import type { FitRow, TailRow } from '../rows.ts';
import { logAxis } from './logAxis.ts';
import { series } from './series.ts';
import { curveData, pointData, seriesLabel, type TailCurve, type TailLaw } from './tailData.ts';
import { finishSpec, ink, palette, type Heading } from './theme.ts';

export interface TailChartOptions extends Partial<Heading> {
  /** The distance d(x_N, X*), which is the default, or the deviation D(X_N, X*). */
  quantity?: 'd' | 'D';
  /** The exact law. Without it, the rows' `exact` values are joined. */
  exact?: TailLaw;
  /** Further laws to draw, such as a prediction. */
  curves?: TailCurve[];
}

type Panel = Pick<Extract<TopLevelSpec, { layer: unknown }>, 'layer' | 'resolve'>;

const fitLabel = 'fit C·exp(−βN)';

const epsilonsOf = (tail: readonly TailRow[]): number[] =>
  [...new Set(tail.map((row) => row.epsilon))].sort((left, right) => left - right);

/** No more values of ε than there are colours, spread evenly from the least to the greatest. */
function shownEpsilons(tail: readonly TailRow[]): number[] {
  const all = epsilonsOf(tail);
  if (all.length <= palette.length) return all;
  return palette.map((_, index) => all[Math.round((index * (all.length - 1)) / (palette.length - 1))]);
}

function curvesOf(tail: readonly TailRow[], fit: readonly FitRow[], options: TailChartOptions): TailCurve[] {
  const fitted: TailLaw = (size, epsilon) => {
    const row = fit.find((candidate) => candidate.epsilon === epsilon);
    return row && row.C !== null && row.beta !== null ? row.C * Math.exp(-row.beta * size) : null;
  };
  const tabulated: TailLaw = (size, epsilon) =>
    tail.find((row) => row.N === size && row.epsilon === epsilon)?.exact ?? null;
  return [
    { label: fitLabel, probability: fitted },
    { label: 'exact law', probability: options.exact ?? tabulated },
    ...(options.curves ?? []),
  ];
}

/** The layers of the tail chart, to build on. Their fields are `N` and `logP`, the log₁₀ of the probability. */
export function tailPanel(tail: readonly TailRow[], fit: readonly FitRow[], options: TailChartOptions = {}): Panel {
  const epsilons = shownEpsilons(tail);
  const rows = tail.filter((row) => epsilons.includes(row.epsilon));
  const points = pointData(rows);
  const curves = curveData(rows, curvesOf(rows, fit, options));
  const estimates = points.filter(({ bound }) => !bound);
  // Bounds at one N coincide. That of the least ε implies the others, so it goes on top.
  const bounds = points.filter(({ bound }) => bound).reverse();

  const { color, shape } = series('series', epsilons.map(seriesLabel));
  const { strokeDash } = series('curve', [...new Set(curves.map(({ curve }) => curve))]);
  const distance = options.quantity === 'D' ? 'D(X_N, X*)' : 'd(x_N, X*)';
  const axis = logAxis(
    [0, -1, ...points.flatMap(({ logLower, logUpper }) => [logLower, logUpper])],
    `Prob{${distance} ≥ ε}`,
  );
  const x = {
    field: 'N',
    type: 'quantitative',
    scale: { domain: [0, 1.04 * rows.reduce((greatest, { N }) => Math.max(greatest, N), 1)], nice: false },
    axis: { title: 'Sample size N', tickMinStep: 1, format: ',d' },
  } satisfies NonNullable<Panel['layer'][number]['encoding']>['x'];
  const y = { field: 'logP', ...axis };
  const tooltip = { field: 'details' };
  const dash = { ...strokeDash, legend: { ...strokeDash.legend, symbolStrokeColor: ink, symbolSize: 400 } };
  const detail = { field: 'series' };

  const layer: Panel['layer'] = [
    {
      data: { values: curves.filter(({ curve }) => curve === fitLabel) },
      mark: { type: 'line', clip: true },
      encoding: { x, y, color, strokeDash: dash },
    },
    {
      data: { values: curves.filter(({ curve }) => curve !== fitLabel) },
      mark: { type: 'line', clip: true, color: ink, strokeWidth: 1.1 },
      encoding: { x, y, detail, strokeDash: dash },
    },
    {
      data: { values: estimates },
      encoding: { x, color, tooltip },
      layer: [
        {
          mark: { type: 'rule', strokeWidth: 1.25 },
          encoding: { y: { ...y, field: 'logLower' }, y2: { field: 'logUpper' } },
        },
        { mark: 'point', encoding: { y, shape } },
      ],
    },
  ];
  if (bounds.length > 0) {
    const fill = {
      datum: 'upper limit where no replication reached ε',
      scale: { range: ['white'] },
      legend: { title: null, symbolType: 'triangle-down', symbolStrokeColor: ink, symbolStrokeWidth: 1.25 },
    };
    layer.push({
      data: { values: bounds },
      mark: { type: 'point', filled: false, shape: 'triangle-down', size: 56, strokeWidth: 1.25 },
      encoding: { x, y, color, fill, tooltip },
    });
  }
  return { layer };
}

/** Prob{d ≥ ε} against N on a log axis, where an exponential tail is a straight line. */
export function tailChart(
  tail: readonly TailRow[],
  fit: readonly FitRow[],
  options: TailChartOptions = {},
): TopLevelSpec {
  const [shown, all] = [shownEpsilons(tail).length, epsilonsOf(tail).length];
  return finishSpec(tailPanel(tail, fit, options), {
    title: options.title ?? 'How the chance of missing X* by ε falls with N',
    subtitle: [options.subtitle ?? [], shown < all ? `${shown} of the ${all} values of ε are drawn.` : []].flat(),
  });
}
