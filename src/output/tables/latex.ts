import type { Table } from '../result.ts';
import { alignColumns } from './alignColumns.ts';
import { latexText } from './latexText.ts';
import { summaryGrid, type Grid } from './summaryGrid.ts';

/** Text longer than this is set as a paragraph, or it would run off the page. */
const longestUnwrapped = 40;
/** A float cannot break across pages, so a longer table comes in parts. */
const rowsPerPage = 48;

/** After `\\` or a rule, a bracket or a star would be read as part of the command. */
const latexCell = (text: string): string => latexText(text).replace(/^[[*]/, '{$&}');

const latexHeading = (heading: string): string => (/^[a-z]$/i.test(heading) ? `$${heading}$` : latexCell(heading));

/** An article's line is 345 pt. At the larger size a character takes about 4 pt, and a gap between columns 8 pt. */
function fontSize(grid: Grid): string {
  const width = alignColumns(grid)[0].reduce((sum, { length }) => sum + 4 * length + 8, 0);
  return width > 345 ? '\\scriptsize' : '\\footnotesize';
}

/** A floating table that needs only the booktabs package. */
export function latexTable(table: Table): string {
  const { caption, columns, rows } = summaryGrid(table);
  const alignment = columns.map(({ numeric }, index) => {
    if (numeric) return 'r';
    return rows.some((row) => row[index].length > longestUnwrapped) ? 'p{0.3\\linewidth}' : 'l';
  });
  const [headings, ...body] = alignColumns({
    columns: columns.map((column) => ({ ...column, heading: latexHeading(column.heading) })),
    rows: rows.map((row) => row.map(latexCell)),
  }).map((cells) => `    ${cells.join(' & ')} \\\\`);
  const size = fontSize({ columns, rows });
  const parts = Array.from({ length: Math.ceil(body.length / rowsPerPage) || 1 }, (_, part) =>
    [
      '\\begin{table}',
      `  \\centering${size}\\setlength{\\tabcolsep}{4pt}`,
      `  \\caption{${latexText(caption)}${part > 0 ? ' (continued)' : ''}}`,
      '  \\smallskip',
      `  \\begin{tabular}{@{}${alignment.join('')}@{}}`,
      '    \\toprule',
      headings,
      '    \\midrule',
      ...body.slice(part * rowsPerPage, (part + 1) * rowsPerPage),
      '    \\bottomrule',
      '  \\end{tabular}',
      '\\end{table}',
    ].join('\n'),
  );
  return `% Needs \\usepackage{booktabs}.\n${parts.join('\n\\clearpage\n')}\n`;
}
