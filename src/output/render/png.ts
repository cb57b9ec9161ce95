import { Resvg } from '@resvg/resvg-js';
import { fontFamily, fontFile } from './font.ts';
import { pngResolution } from './pngResolution.ts';

export function renderPng(svg: string): Uint8Array {
  const { zoom, chunk, offset } = pngResolution;
  const image = new Resvg(svg, {
    fitTo: { mode: 'zoom', value: zoom },
    font: { loadSystemFonts: false, fontFiles: [fontFile], defaultFontFamily: fontFamily },
    background: 'white',
    logLevel: 'off',
  });
  const png = image.render().asPng();
  return Buffer.concat([png.subarray(0, offset), Buffer.from(chunk), png.subarray(offset)]);
}
