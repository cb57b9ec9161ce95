import { textWidth } from '../wrapText.ts';
import type { Grid } from './summaryGrid.ts';

/** The headings and then the rows, padded so that numbers line up on the right and text on the left. */
export function alignColumns({ columns, rows }: Grid): string[][] {
  const lines = [columns.map(({ heading }) => heading), ...rows];
  const widths = columns.map((_, index) => lines.reduce((widest, line) => Math.max(widest, textWidth(line[index])), 0));
  return lines.map((line) =>
    line.map((text, index) => {
      const padding = ' '.repeat(widths[index] - textWidth(text));
      return columns[index].numeric ? padding + text : text + padding;
    }),
  );
}
