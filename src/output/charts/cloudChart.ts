import { extent, mean, quantile } from 'simple-statistics';
import type { TopLevelSpec } from 'vega-lite';
import { formatCount, formatSetting } from '../format.ts';
import { finishSpec, ink, palette } from './theme.ts';

/** A convex set in the plane: the hull of its vertices, extended along its rays. */
export interface Outline {
  vertices: number[][];
  rays: number[][];
}

export interface Cloud {
  size: number;
  sets: readonly Outline[];
}

/** What one axis shows: the range of its variable, less an origin that keeps the labels short. */
interface Window {
  origin: number;
  low: number;
  high: number;
}

/** More lines or polygons than this would hide one another. */
const mostShapes = 25;
const panelHeight = 105;

/** Holds X* and all but the few farthest vertices of the clouds. */
function windowOf(axis: number, truth: Outline, clouds: readonly Cloud[]): Window {
  const ranges = clouds.flatMap(({ sets }) => {
    const values = sets.flatMap(({ vertices }) => vertices.map((vertex) => vertex[axis]));
    return values.length > 0 ? quantile(values, [0.02, 0.98]) : [];
  });
  const [low, high] = extent([...ranges, ...truth.vertices.map((vertex) => vertex[axis])]);
  const width = high - low > 1e-13 * Math.abs(low) ? high - low : Math.max(1e-9 * Math.abs(low), 1);
  const grain = 10 ** Math.ceil(Math.log10(2 * width));
  const origin = Math.abs(low) > 1e3 * width ? Math.round((low + high) / 2 / grain) * grain : 0;
  const middle = (low + high) / 2 - origin;
  return { origin, low: middle - 0.65 * width, high: middle + 0.65 * width };
}

/** The corners in order around the set, with each ray followed to well outside the windows. */
function perimeter({ vertices, rays }: Outline, windows: Window[]): { x: number; y: number; order: number }[] {
  const widths = windows.map(({ low, high }) => high - low);
  const near = vertices.map((vertex) => vertex.map((value, axis) => value - windows[axis].origin));
  const far = rays.flatMap((ray) => {
    const step = 20 / Math.hypot(ray[0] / widths[0], ray[1] / widths[1]);
    return near.map((vertex) => vertex.map((value, axis) => value + step * ray[axis]));
  });
  const corners = [...near, ...far];
  const [middleX, middleY] = [0, 1].map((axis) => mean(corners.map((corner) => corner[axis])));
  const angle = ([x, y]: number[]): number => Math.atan2((y - middleY) / widths[1], (x - middleX) / widths[0]);
  const rounded = (value: number, axis: number): number =>
    Number((Math.abs(value) < 1e-6 * widths[axis] ? 0 : value).toPrecision(7));
  const ring = corners.sort((left, right) => angle(left) - angle(right));
  return (ring.length > 2 ? [...ring, ring[0]] : ring).map(([x, y], order) => ({
    x: rounded(x, 0),
    y: rounded(y, 1),
    order,
  }));
}

const isPoint = ({ vertices, rays }: Outline): boolean => vertices.length + rays.length === 1;

/** The solution sets X_N of some replications around X*, in one panel for each N, all on the same axes. */
export function cloudChart(
  truth: Outline,
  clouds: readonly Cloud[],
  variables: readonly string[],
  subtitle: string,
): TopLevelSpec {
  const windows = [0, 1].map((axis) => windowOf(axis, truth, clouds));
  const [x, y] = windows.map(({ origin, low, high }, axis) => ({
    field: 'xy'[axis],
    type: 'quantitative' as const,
    scale: { domain: [low, high], nice: false, zero: false },
    axis: {
      title: variables[axis] + (origin === 0 ? '' : ` ${origin > 0 ? '−' : '+'} ${formatSetting(Math.abs(origin))}`),
      tickCount: axis === 0 ? 5 : 3,
      format: '~g',
    },
  }));
  const color = {
    field: 'label',
    type: 'nominal' as const,
    scale: { domain: ['X_N', 'X*'], range: [palette[0], ink] },
    legend: { title: null },
  };
  const data = (label: string, sets: readonly Outline[]): { values: object[] } => ({
    values: sets.flatMap((set, index) => perimeter(set, windows).map((corner) => ({ label, index, ...corner }))),
  });
  const path = { detail: { field: 'index' }, order: { field: 'order' } };

  const vconcat = clouds.map(({ size, sets }, index) => {
    const shapes = sets.filter((set) => !isPoint(set)).slice(0, mostShapes);
    const points = sets.slice(0, shapes.length === mostShapes ? sets.indexOf(shapes[mostShapes - 1]) : undefined);
    const last = index === clouds.length - 1;
    return {
      title: { text: `N = ${formatCount(size)}`, fontSize: 12, offset: 3, frame: 'group' as const },
      height: panelHeight,
      encoding: { x: { ...x, axis: last ? x.axis : { ...x.axis, title: null, labels: false } }, y, color },
      layer: [
        {
          data: data('X_N', shapes),
          mark: { type: 'line', clip: true, strokeWidth: 0.9, opacity: 0.5 },
          encoding: path,
        },
        { data: data('X_N', points.filter(isPoint)), mark: { type: 'point', clip: true, size: 14, opacity: 0.5 } },
        isPoint(truth)
          ? {
              data: data('X*', [truth]),
              mark: { type: 'point', shape: 'cross', size: 60, stroke: 'white', strokeWidth: 0.5 },
            }
          : { data: data('X*', [truth]), mark: { type: 'line', clip: true, strokeWidth: 2 }, encoding: path },
      ],
    } satisfies Extract<TopLevelSpec, { vconcat: unknown }>['vconcat'][number];
  });
  return finishSpec({ vconcat, spacing: 8 }, { title: 'The SAA solution sets X_N around X*', subtitle });
}
