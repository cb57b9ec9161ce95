import type { Table } from '../result.ts';
import { alignColumns } from './alignColumns.ts';
import { latexText } from './latexText.ts';
import { summaryGrid } from './summaryGrid.ts';

/** Text longer than this is set as a paragraph, or it would run off the page. */
const longestUnwrapped = 40;

/** After `\\` or a rule, an opening bracket would be read as an optional argument. */
const latexCell = (text: string): string => latexText(text).replace(/^ ?\[/, '{[}');

/** A floating table that needs only the booktabs package. */
export function latexTable(table: Table): string {
  const { columns, rows } = summaryGrid(table);
  const alignment = columns.map(({ numeric }, index) => {
    if (numeric) return 'r';
    return rows.some((row) => row[index].length > longestUnwrapped) ? 'p{0.3\\linewidth}' : 'l';
  });
  const [headings, ...body] = alignColumns({
    columns: columns.map((column) => ({ ...column, heading: latexCell(column.heading) })),
    rows: rows.map((row) => row.map(latexCell)),
  }).map((cells) => `    ${cells.join(' & ')} \\\\`);
  return [
    '% Needs \\usepackage{booktabs}.',
    '\\begin{table}',
    '  \\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}',
    `  \\caption{${latexText(table.caption)}}`,
    `  \\begin{tabular}{@{}${alignment.join('')}@{}}`,
    '    \\toprule',
    headings,
    '    \\midrule',
    ...body,
    '    \\bottomrule',
    '  \\end{tabular}',
    '\\end{table}',
    '',
  ].join('\n');
}
