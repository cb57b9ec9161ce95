import type { Presentation } from './result.ts';
import { csvTable } from './tables/csv.ts';
import { latexTable } from './tables/latex.ts';
import { markdownTable } from './tables/markdown.ts';

export const figureFormats = ['svg', 'png', 'pdf'] as const;
export type FigureFormat = (typeof figureFormats)[number];

/** The contents of a result folder's tables and figures, by file name. The same presentation gives the same bytes. */
export async function presentationFiles(
  { tables, figures }: Presentation,
  formats: readonly FigureFormat[],
): Promise<Map<string, string | Uint8Array>> {
  const files = new Map<string, string | Uint8Array>();
  for (const table of tables) {
    files.set(`${table.name}.csv`, csvTable(table));
    if (!table.summary) continue;
    files.set(`${table.name}.tex`, latexTable(table));
    files.set(`${table.name}.md`, markdownTable(table));
  }
  for (const { name, spec } of figures) {
    files.set(`${name}.vl.json`, `${JSON.stringify(spec)}\n`);
    if (formats.length === 0) continue;
    // Each renderer is slow to import, so only those that were asked for are.
    const { svg } = await (await import('./render/drawSvg.ts')).drawSvg(spec);
    if (formats.includes('svg')) files.set(`${name}.svg`, svg);
    if (formats.includes('png')) files.set(`${name}.png`, (await import('./render/png.ts')).renderPng(svg));
    if (formats.includes('pdf')) files.set(`${name}.pdf`, await (await import('./render/pdf.ts')).renderPdf(svg));
  }
  return files;
}
