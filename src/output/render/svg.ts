import { openSync, type Font } from 'fontkit';
import * as vega from 'vega';
import { compile, type TopLevelSpec } from 'vega-lite';
import { fontFile } from './font.ts';

/** Parts of Vega that its type declarations leave out. */
const { textMetrics, resetSVGDefIds } = vega as unknown as {
  textMetrics: { width(item: { fontSize?: number }, text: unknown): number };
  resetSVGDefIds(): void;
};

const font = openSync(fontFile) as Font;

// Without a canvas Vega guesses the width of text, and then labels overlap or are cut off.
textMetrics.width = ({ fontSize = 11 }, text) =>
  (font.layout(String(text ?? '').trim()).advanceWidth * fontSize) / font.unitsPerEm;

export async function renderSvg(spec: TopLevelSpec): Promise<string> {
  const view = new vega.View(vega.parse(compile(spec).spec), { renderer: 'none' });
  resetSVGDefIds();
  const svg = await view.toSVG();
  view.finalize();
  // Vega writes a solid line as a dash with no gap, which PDF does not allow.
  return svg.replaceAll(' stroke-dasharray="1,0"', '');
}
