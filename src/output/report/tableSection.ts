import { countOf } from '../format.ts';
import type { Table } from '../result.ts';
import { csvTable } from '../tables/csv.ts';
import { latexTable } from '../tables/latex.ts';
import { markdownTable } from '../tables/markdown.ts';
import { summaryGrid } from '../tables/summaryGrid.ts';
import { downloadLink, markup, prose, type Markup } from './html.ts';

/** A longer table starts folded. */
const mostOpenRows = 12;

export function tableSection(table: Table, runId: string): Markup {
  const file = `${runId}-${table.name}`;
  const csv = downloadLink('CSV', `${file}.csv`, 'text/csv', csvTable(table));
  const size = countOf(table.rows.length, 'row');
  if (!table.summary) return markup`<p class="downloads">${prose(table.caption)} (${size}) ${csv}</p>`;

  const { caption, columns, rows } = summaryGrid(table);
  const kinds = columns.map(({ numeric }) => (numeric ? 'number' : 'text'));
  const headings = columns.map(({ heading }, index) => markup`<th scope="col" class="${kinds[index]}">${heading}</th>`);
  const cells = (row: string[]): Markup[] =>
    row.map((text, index) => markup`<td class="${kinds[index]}">${prose(text)}</td>`);
  return markup`<details${rows.length <= mostOpenRows ? ' open' : ''}>
<summary>${prose(caption)} <span class="aside">${size}</span></summary>
<div class="scrolls" tabindex="0"><table>
<thead><tr>${headings}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${cells(row)}</tr>\n`)}</tbody>
</table></div>
<p class="downloads">Download ${csv}
${downloadLink('LaTeX', `${file}.tex`, 'application/x-tex', latexTable(table))}
${downloadLink('Markdown', `${file}.md`, 'text/markdown', markdownTable(table))}</p>
</details>`;
}
