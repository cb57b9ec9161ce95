import { type Figure, missingFigure, type Presentation } from './presentation.ts';
import type { Drawing } from './render/svg.ts';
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

/** Draws each picture and hands it to `save`. It returns a sentence on each that could not be drawn or saved. */
export async function drawPictures(
  figures: readonly Figure[],
  formats: readonly FigureFormat[],
  save: (file: string, content: string | Uint8Array) => void,
  signal?: AbortSignal,
): Promise<string[]> {
  const missing: string[] = [];
  for (const { name, spec } of figures) {
    let drawing: Promise<Drawing> | undefined;
    for (const format of formats) {
      try {
        drawing ??= (await import('./render/svg.ts')).drawSvg(spec);
        save(`${name}.${format}`, await renderers[format]((await drawing).svg));
      } catch (error) {
        missing.push(missingFigure(`${name}.${format}`, error));
      }
      // Ctrl-C also ends the PNG renderer, which is no fault of the figure's.
      signal?.throwIfAborted();
    }
  }
  return missing;
}
