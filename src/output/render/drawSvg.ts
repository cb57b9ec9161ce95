import * as vega from 'vega';
import { compile, type TopLevelSpec } from 'vega-lite';
import { withPlainText } from '../charts/theme.ts';
import { clipScene, type SceneMark } from './clipScene.ts';
import { finishSvg } from './finishSvg.ts';
import { font } from './font.ts';
import { type Hotspot, hotspots } from './hotspots.ts';

export interface Drawing {
  /** A whole SVG file, with its font inside. */
  svg: string;
  hotspots: Hotspot[];
}

/** Parts of Vega that its type declarations leave out. */
const { textMetrics } = vega as unknown as {
  textMetrics: { width(item: { fontSize?: number }, text: unknown): number };
};

// Without a canvas Vega guesses the width of text, and then labels overlap or are cut off.
textMetrics.width = ({ fontSize = 11 }, text) =>
  (font.layout(String(text ?? '').trim()).advanceWidth * fontSize) / font.unitsPerEm;

/** Figures that share a page need different values of `idPrefix`. */
export async function drawSvg(spec: TopLevelSpec, idPrefix = 'figure'): Promise<Drawing> {
  // Vega marks the data that it is given. The copy also makes this the very spec that a .vl.json file holds.
  const copy = withPlainText(spec);
  const view = new vega.View(vega.parse(compile(copy).spec), { renderer: 'none' });
  // Vega would log a fault and go on to draw a figure with parts missing.
  const faults: unknown[] = [];
  Object.assign(view, { error: (fault: unknown) => faults.push(fault) });
  await view.runAsync();
  const { root } = view.scenegraph() as unknown as { root: SceneMark };
  clipScene(root);
  const svg = await view.toSVG();
  if (faults.length > 0) throw faults[0];
  const { left = 0, top = 0 } = view.padding() as { left?: number; top?: number };
  const [x, y] = view.origin();
  view.finalize();
  return { svg: finishSvg(svg, idPrefix), hotspots: hotspots(root, left + x, top + y) };
}
