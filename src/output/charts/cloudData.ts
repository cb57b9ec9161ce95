import { extent, mean, quantile } from 'simple-statistics';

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
export interface Window {
  origin: number;
  low: number;
  high: number;
}

/** Holds X* and all but the few farthest vertices of the clouds. Where they all coincide it is `length` wide. */
export function windowOf(axis: number, truth: Outline, clouds: readonly Cloud[], length: number): Window {
  const ranges = clouds.flatMap(({ sets }) => {
    const values = sets.flatMap(({ vertices }) => vertices.map((vertex) => vertex[axis]));
    return values.length > 0 ? quantile(values, [0.01, 0.99]) : [];
  });
  const [low, high] = extent([...ranges, ...truth.vertices.map((vertex) => vertex[axis])]);
  const width = high - low > 1e-13 * (Math.abs(low) + length) ? high - low : length;
  const grain = 10 ** Math.ceil(Math.log10(2 * width));
  const origin = Math.abs(low) > 1e3 * width ? Math.round((low + high) / 2 / grain) * grain : 0;
  const middle = (low + high) / 2 - origin;
  return { origin, low: middle - 0.7 * width, high: middle + 0.7 * width };
}

/** The corners in order around the set, with each ray followed to well outside the windows. */
export function perimeter({ vertices, rays }: Outline, windows: Window[]): { x: number; y: number; order: number }[] {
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
