import { countOf } from './format.ts';
import type { Presentation, Table } from './presentation.ts';
import { alignColumns, summaryGrid } from './tables/summary.ts';
import { wrapText } from './wrapText.ts';

const lineWidth = 100;
const mostRows = 24;

/** Later lines are indented under the first. */
const paragraph = (text: string): string => wrapText(text, lineWidth - 2).join('\n  ');

function terminalTable(table: Table): string {
  const { name, caption, rows } = table;
  if (rows.length > mostRows) return paragraph(`${caption}: ${countOf(rows.length, 'row')} in ${name}.csv`);
  const lines = alignColumns(summaryGrid(table)).map((cells) => `  ${cells.join('  ')}`.trimEnd());
  return [...wrapText(caption, lineWidth), ...lines].join('\n');
}

/** The summary tables that are short, then the findings and the notes, which stay in sight. It has no final line end. */
export function terminalSummary({ tables, findings, notes }: Presentation): string {
  return [
    ...tables.filter((table) => table.summary && table.rows.length > 0).map(terminalTable),
    ...findings.map(({ claim, verdict, sentence }) => paragraph(`${claim}: ${verdict}. ${sentence}`)),
    ...notes.map((note) => paragraph(`Note: ${note}`)),
  ].join('\n\n');
}
