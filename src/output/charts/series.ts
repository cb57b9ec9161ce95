import { dashes, palette, plotSize, shapes } from './theme.ts';

interface SeriesChannel<Value> {
  field: string;
  type: 'nominal';
  scale: { domain: string[]; range: Value[] };
  legend: { title: null; columns: number };
}

/** As many columns as fit under the plot, at about 7 pixels a character. */
function legendColumns(labels: readonly string[]): number {
  const longest = Math.max(0, ...labels.map((label) => label.length));
  const fitting = Math.max(1, Math.floor((plotSize.width + 14) / (6.5 * longest + 34)));
  return Math.ceil(labels.length / Math.ceil(labels.length / fitting)) || 1;
}

/**
 * Encodings that tell the series named in `field` apart, in the order of `labels`, with a legend that fits the
 * figure. Pair `color` with `shape` or `strokeDash`, for greyscale; channels on one field share one legend.
 */
export function series(
  field: string,
  labels: readonly string[],
): { color: SeriesChannel<string>; shape: SeriesChannel<string>; strokeDash: SeriesChannel<number[]> } {
  const channel = <Value>(range: Value[]): SeriesChannel<Value> => ({
    field,
    type: 'nominal',
    scale: { domain: [...labels], range: labels.map((_, index) => range[index % range.length]) },
    legend: { title: null, columns: legendColumns(labels) },
  });
  return { color: channel(palette), shape: channel(shapes), strokeDash: channel(dashes) };
}
