import { writtenScripts } from '../format.ts';
import { webFont } from './webFont.ts';

// Vega escapes < and > in text, and quotes too in attributes, so these tell markup from a user's words.
const tags = /<[^>]*>/g;
const texts = /(?<=>)[^<]+/g;

const notAllowedInXml = /[^\t\n -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Vega has no rich text. Each script leaves the line, and the text after it returns. */
function withScripts(text: string): string {
  const parts = text.split(writtenScripts);
  const drop = (script: string): number => (script.startsWith('_') ? 2.5 : -4);
  const spans = parts.map((part, index) => {
    if (index % 2 === 1) return `<tspan dy="${drop(part)}" font-size="75%">${part.slice(1)}</tspan>`;
    return index === 0 ? part : `<tspan dy="${-drop(parts[index - 1])}">${part || '\u200b'}</tspan>`;
  });
  return spans.join('');
}

/** Makes Vega's SVG a file that stands alone and depends on its spec alone. */
export function finishSvg(raw: string, idPrefix: string): string {
  // Vega numbers clip paths and gradients across all the figures of a process.
  const ids = [...raw.matchAll(/<\w+ id="([^"]+)"/g)].map(([, id]) => id);
  const finishTag = (tag: string): string =>
    tag
      .replace(/(?<= id="|="url\(#)[^")]+/g, (id) => `${idPrefix}-${ids.indexOf(id)}`)
      .replace(/ (d|transform)="[^"]*"/g, (shape) => shape.replace(/\d+\.\d{4,}/g, (long) => Number(long).toFixed(3)))
      // These would read a logarithm out as if it were the value.
      .replace(/ aria-label="[^"]*"/, '')
      // This is how Vega writes a solid line, but PDF allows no dash without a gap.
      .replace(' stroke-dasharray="1,0"', '');
  const svg = raw.replace(notAllowedInXml, ' ').replace(tags, finishTag).replace(texts, withScripts);
  const shown = `${svg.replace(tags, '')}<>`;
  return svg.replace('>', `><style>${webFont(shown)}</style>`);
}
