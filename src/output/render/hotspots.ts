import type { SceneMark } from './clipScene.ts';

/** A place in a figure, in its pixels, and the tooltip that belongs there: pairs of label and text. */
export interface Hotspot {
  x: number;
  y: number;
  lines: [string, string][];
}

function tooltipLines(tooltip: NonNullable<unknown>): Hotspot['lines'] {
  const entries: [string, unknown][] = typeof tooltip === 'object' ? Object.entries(tooltip) : [['', tooltip]];
  return entries.map(([label, value]) => [label, String(value)]);
}

/** Every item with a tooltip under `mark`, whose origin lies at (`left`, `top`). */
export function hotspots(mark: SceneMark, left: number, top: number): Hotspot[] {
  return mark.items.flatMap((item) => {
    const [x, y] = [left + (item.x ?? 0), top + (item.y ?? 0)];
    if (mark.marktype === 'group') return (item.items ?? []).flatMap((child) => hotspots(child, x, y));
    return item.tooltip ? { x: Number(x.toFixed(1)), y: Number(y.toFixed(1)), lines: tooltipLines(item.tooltip) } : [];
  });
}
