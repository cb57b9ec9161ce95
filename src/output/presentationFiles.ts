import type { Drawing } from './render/drawSvg.ts';
import { type Figure, missingFigure, type Presentation } from './result.ts';
import { csvTable } from './tables/csv.ts';
import { latexTable } from './tables/latex.ts';
import { markdownTable } from './tables/markdown.ts';

export const figureFormats = ['svg', 'png', 'pdf'] as const;
export type FigureFormat = (typeof figureFormats)[number];

/** The tables and the figures' specs, by file name. The same presentation gives the same bytes. */
export function presentationFiles({ tables, figures }: Presentation): Map<string, string> {
  const files = new Map<string, string>();
  for (const table of tables) {
    files.set(`${table.name}.csv`, csvTable(table));
    if (!table.summary) continue;
    files.set(`${table.name}.tex`, latexTable(table));
    files.set(`${table.name}.md`, markdownTable(table));
  }
  for (const { name, spec } of figures) files.set(`${name}.vl.json`, `${JSON.stringify(spec)}\n`);
  return files;
}

/** Each renderer is slow to import, so only those that are asked for are. */
const renderers: Record<FigureFormat, (svg: string) => Promise<string | Uint8Array>> = {
  svg: async (svg) => svg,
  png: async (svg) => (await import('./render/png.ts')).renderPng(svg),
  pdf: async (svg) => (await import('./render/pdf.ts')).renderPdf(svg),
};

/** The pictures that can be drawn, by file name, and a sentence on each that cannot. */
export async function pictureFiles(
  figures: readonly Figure[],
  formats: readonly FigureFormat[],
): Promise<{ files: Map<string, string | Uint8Array>; missing: string[] }> {
  const files = new Map<string, string | Uint8Array>();
  const missing: string[] = [];
  for (const { name, spec } of figures) {
    let drawing: Promise<Drawing> | undefined;
    for (const format of formats) {
      try {
        drawing ??= (await import('./render/drawSvg.ts')).drawSvg(spec);
        files.set(`${name}.${format}`, await renderers[format]((await drawing).svg));
      } catch (error) {
        missing.push(missingFigure(`${name}.${format}`, error));
      }
    }
  }
  return { files, missing };
}
