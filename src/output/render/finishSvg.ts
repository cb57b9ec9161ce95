import { webFont } from './webFont.ts';

// Vega escapes < and > in text, and quotes too in attributes, so these tell markup from a user's words.
const tags = /<[^>]*>/g;
const texts = /(?<=>)[^<]+/g;

const notAllowedInXml = /[^\t\n -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Vega has no rich text, and Unicode no subscript N. What follows is raised to the line again. */
function withSubscripts(text: string): string {
  const [first, ...rest] = text.split(/(?<=\b[xX])_N\b/);
  const lowered = '<tspan dy="2.5" font-size="75%">N</tspan>';
  return first + rest.map((part) => `${lowered}<tspan dy="-2.5">${part || '\u200b'}</tspan>`).join('');
}

/** Makes Vega's SVG a file that stands alone and depends on its spec alone. */
export function finishSvg(raw: string, idPrefix: string): string {
  // Vega numbers clip paths and gradients across all the figures of a process.
  const ids = [...raw.matchAll(/<\w+ id="([^"]+)"/g)].map(([, id]) => id);
  const finishTag = (tag: string): string =>
    tag
      .replace(/(?<= id="|="url\(#)[^")]+/g, (id) => `${idPrefix}-${ids.indexOf(id)}`)
      .replace(/ (d|transform)="[^"]*"/g, (shape) => shape.replace(/\d+\.\d{4,}/g, (long) => Number(long).toFixed(3)))
      // This is how Vega writes a solid line, but PDF allows no dash without a gap.
      .replace(' stroke-dasharray="1,0"', '');
  const svg = raw.replace(notAllowedInXml, ' ').replace(tags, finishTag).replace(texts, withSubscripts);
  const shown = `${svg.replace(tags, '')}<>`;
  return svg.replace('>', `><style>${webFont(shown)}</style>`);
}
