import type { Table } from '../presentation.ts';
import { oneLine } from '../wrapText.ts';
import { alignColumns, summaryGrid } from './summary.ts';

/** One line of Markdown that shows `text` as it is. Brackets are left alone unless they could make a link. */
export function markdownText(text: string): string {
  return oneLine(text).replace(/[\\`*_|<>&~$]|\](?=[([:])|^[#+=-]|(?<=^\d+)[.)](?= )/g, '\\$&');
}

export function markdownTable(table: Table): string {
  const { caption, columns, rows } = summaryGrid(table);
  const [headings, ...body] = alignColumns({
    columns: columns.map((column) => ({
      ...column,
      heading: markdownText(column.heading).padStart(column.numeric ? 3 : 0),
    })),
    rows: rows.map((row) => row.map(markdownText)),
  });
  const rule = headings.map(({ length }, index) => (columns[index].numeric ? '-:' : '--').padStart(length, '-'));
  const lines = [headings, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`);
  return [markdownText(caption), '', ...lines, ''].join('\n');
}
