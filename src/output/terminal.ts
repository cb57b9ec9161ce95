import { countOf } from './format.ts';
import type { Presentation, Table } from './result.ts';
import { alignColumns } from './tables/alignColumns.ts';
import { summaryGrid } from './tables/summaryGrid.ts';
import { wrapText } from './wrapText.ts';

const lineWidth = 100;
const mostRows = 24;

/** Later lines are indented under the first. */
const paragraph = (text: string): string => wrapText(text, lineWidth - 2).join('\n  ');

function terminalTable(table: Table): string {
  const cut = table.rows.length > mostRows;
  const rows = cut ? [...table.rows.slice(0, mostRows / 2), ...table.rows.slice(-mostRows / 4)] : table.rows;
  const lines = alignColumns(summaryGrid({ ...table, rows })).map((cells) => `  ${cells.join('  ')}`.trimEnd());
  if (cut)
    lines.splice(
      1 + mostRows / 2,
      0,
      `  … ${countOf(table.rows.length - rows.length, 'more row')} in ${table.name}.csv`,
    );
  return [...wrapText(table.caption, lineWidth), ...lines].join('\n');
}

/** The summary tables, then the findings and the notes, which stay in sight. It has no final line end. */
export function terminalSummary({ tables, findings, notes }: Presentation): string {
  return [
    ...tables.filter((table) => table.summary && table.rows.length > 0).map(terminalTable),
    ...findings.map(({ claim, verdict, sentence }) => paragraph(`${claim}: ${verdict}. ${sentence}`)),
    ...notes.map((note) => paragraph(`Note: ${note}`)),
  ].join('\n\n');
}
