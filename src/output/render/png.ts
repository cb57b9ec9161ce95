import { Resvg } from '@resvg/resvg-js';
import { fontFamily, fontFile } from './font.ts';

const dotsPerInch = 300;
const pixelsPerInch = 96;
/** The signature and the header chunk, which must come first. */
const headerLength = 33;

/** Length, "pHYs", 11,811 dots a metre each way, checksum. Without it a word processor assumes 72 or 96 dpi. */
const resolutionChunk = Buffer.from('00000009' + '70485973' + '00002e2300002e2301' + '78a53f76', 'hex');

export function renderPng(svg: string): Uint8Array {
  const png = new Resvg(svg, {
    background: 'white',
    fitTo: { mode: 'zoom', value: dotsPerInch / pixelsPerInch },
    font: { loadSystemFonts: false, fontFiles: [fontFile], defaultFontFamily: fontFamily },
  })
    .render()
    .asPng();
  return Buffer.concat([png.subarray(0, headerLength), resolutionChunk, png.subarray(headerLength)]);
}
