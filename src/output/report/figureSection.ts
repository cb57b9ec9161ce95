import { drawSvg } from '../render/drawSvg.ts';
import { renderPdf } from '../render/pdf.ts';
import type { Figure } from '../result.ts';
import { downloadLink, markup, prose, type Markup } from './html.ts';

/** Drawn here, so that it shows without scripts. The page's script adds tooltips and makes the SVG and PNG files. */
export async function figureSection({ name, caption, spec }: Figure, runId: string): Promise<Markup> {
  const file = `${runId}-${name}`;
  const { svg, hotspots } = await drawSvg(spec, file.replace(/[^\w-]/g, '-'));
  return markup`<figure data-file="${file}" data-hotspots="${JSON.stringify(hotspots)}">
<div class="chart" tabindex="0" role="img" aria-label="${caption}">${{ html: svg }}</div>
<figcaption>${prose(caption)}</figcaption>
<p class="downloads">Download <button data-format="svg">SVG</button> <button data-format="png">PNG</button>
${downloadLink('PDF', `${file}.pdf`, 'application/pdf', await renderPdf(svg))}
${downloadLink('Vega-Lite', `${file}.vl.json`, 'application/json', JSON.stringify(spec))}</p>
</figure>`;
}
