import type { TopLevelSpec } from 'vega-lite';
import { feasibleLayer } from './feasibleLayer.ts';
import { finishSpec, type Heading, ink, plotSize, series } from './theme.ts';

export type Point = number[];

/** A square around the minimiser of a problem in two variables. */
export interface ContourPicture {
  centre: Point;
  halfWidth: number;
  levelCurves: Point[][];
  track: Point[];
  /** The corners of the feasible set, if there are constraints. */
  feasible?: Point[];
  /** Unit vectors; null where one of the spaces is the whole plane. */
  axes: Record<'U' | 'V', Point> | null;
  /** Each iterate of Algorithm 7, and where its V-step leads. */
  steps: { x: Point; onTrack: Point }[];
}

const superscripts = ['⁰', '¹'];

/** Both axes have one scale, so that U and V are seen to be perpendicular. */
export function contourChart(picture: ContourPicture, variables: readonly string[], heading: Heading): TopLevelSpec {
  const { centre, halfWidth, levelCurves, track, axes, steps } = picture;
  const decimals = Math.min(100, Math.max(0, 4 - Math.floor(Math.log10(halfWidth))));
  const place = ([x, y]: Point): { x: number; y: number } => ({
    x: Number(x.toFixed(decimals)),
    y: Number(y.toFixed(decimals)),
  });
  const path = (curve: string | number, points: Point[]): object[] =>
    points.map((point, order) => ({ curve, order, ...place(point) }));
  const through = (direction: Point): Point[] =>
    [-1.5, 1.5].map((t) => centre.map((value, j) => value + t * halfWidth * direction[j]));

  const curves = Object.entries({
    'track χ(u)': track,
    'x̄ + U': axes ? through(axes.U) : [],
    'x̄ + V': axes ? through(axes.V) : [],
    'Algorithm 7': steps.flatMap(({ x, onTrack }) => [x, onTrack]),
  }).filter(([, points]) => points.length > 0);
  const { color, strokeDash } = series(
    'curve',
    curves.map(([name]) => name),
  );
  const dash = { ...strokeDash, legend: { ...strokeDash.legend, symbolSize: 300 } };

  const offset = (x: Point): number => Math.hypot(x[0] - centre[0], x[1] - centre[1]);
  const iterates = steps.map(({ x }, k) => ({ ...place(x), details: { k } }));
  const beside = (x: Point, towards: Point): Point =>
    x.map((value, j) => value + (0.09 * halfWidth * towards[j]) / Math.hypot(...towards));
  // The label of x̄ goes between the lines, on the side away from the iterates.
  const [dx, dy] = (steps[0]?.onTrack ?? centre).map((value, j) => value - centre[j]);
  const away = (line: Point): number => (line[0] * dx + line[1] * dy > 0 ? -1 : 1);
  const between = axes ? axes.U.map((value, j) => away(axes.U) * value + away(axes.V) * axes.V[j]) : [1, 1];
  const names = [
    { ...place(beside(centre, between)), name: 'x̄' },
    ...steps.flatMap(({ x }, k) =>
      k < 2 && offset(x) > 0.1 * halfWidth && offset(x) < halfWidth
        ? {
            ...place(
              beside(
                x,
                x.map((value, j) => value - centre[j]),
              ),
            ),
            name: `x${superscripts[k]}`,
          }
        : [],
    ),
  ];
  const axis = (j: number): { type: 'quantitative'; scale: object; axis: object } => ({
    type: 'quantitative',
    scale: { domain: [centre[j] - halfWidth, centre[j] + halfWidth], nice: false, zero: false },
    axis: { title: variables[j], grid: false, tickCount: 5 },
  });
  const windows = centre.map((value) => ({ low: value - halfWidth, high: value + halfWidth }));
  const order = { field: 'order', type: 'quantitative' } as const;

  return finishSpec(
    {
      height: plotSize.width,
      encoding: { x: { field: 'x', ...axis(0) }, y: { field: 'y', ...axis(1) } },
      layer: [
        ...(picture.feasible ? [feasibleLayer(picture.feasible, windows)] : []),
        {
          data: { values: levelCurves.flatMap((points, level) => path(level, points)) },
          mark: { type: 'line', clip: true, color: '#b8bcc2', strokeWidth: 0.75, strokeJoin: 'round' },
          encoding: { order, detail: { field: 'curve' } },
        },
        {
          data: { values: curves.flatMap(([name, points]) => path(name, points)) },
          mark: { type: 'line', clip: true, strokeWidth: 1.75, strokeJoin: 'round' },
          encoding: { order, color, strokeDash: dash },
        },
        {
          data: { values: iterates },
          mark: { type: 'point', clip: true, color: ink, size: 30 },
          encoding: { tooltip: { field: 'details' } },
        },
        {
          data: { values: [place(centre)] },
          mark: { type: 'point', filled: false, color: ink, size: 90, strokeWidth: 1 },
        },
        {
          data: { values: names },
          mark: { type: 'text', fontSize: 13 },
          encoding: { text: { field: 'name' } },
        },
      ],
    },
    heading,
  );
}
