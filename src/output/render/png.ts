import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import type { ResvgRenderOptions } from '@resvg/resvg-js';
import { fontFamily, fontFile } from './font.ts';

/** What makes a PNG one of 300 dots an inch. */
export const pngResolution = {
  /** An inch is 96 CSS pixels. */
  zoom: 300 / 96,
  /** Length, "pHYs", 11,811 dots a metre each way, checksum. Without it a word processor assumes 72 or 96 dpi. */
  chunk: [...Buffer.from('00000009' + '70485973' + '00002e2300002e2301' + '78a53f76', 'hex')],
  /** The chunk goes after the signature and the header. */
  offset: 33,
};

const resvg = createRequire(import.meta.url).resolve('@resvg/resvg-js');

/** A figure takes a fraction of a second. */
const mostMilliseconds = 60_000;

/** Reads an SVG and writes a PNG. */
const converter = `
const { Resvg } = require(process.argv[1]);
const image = new Resvg(require('node:fs').readFileSync(0), JSON.parse(process.argv[2]));
process.stdout.write(image.render().asPng());`;

/** resvg ends its whole process on a shape that it cannot handle, so it gets a process of its own. */
export async function renderPng(svg: string): Promise<Uint8Array> {
  const { zoom, chunk, offset } = pngResolution;
  const options: ResvgRenderOptions = {
    fitTo: { mode: 'zoom', value: zoom },
    font: { loadSystemFonts: false, fontFiles: [fontFile], defaultFontFamily: fontFamily },
    background: 'white',
    logLevel: 'off',
  };
  const words = ['--input-type=commonjs', '--eval', converter, resvg, JSON.stringify(options)];
  const png = await new Promise<Buffer>((resolve, reject) => {
    const limits = { encoding: 'buffer', maxBuffer: Infinity, timeout: mostMilliseconds } as const;
    const child = execFile(process.execPath, words, limits, (error, image) =>
      error
        ? reject(new Error(`the PNG renderer ended with ${error.signal ?? `status ${error.code}`}`))
        : resolve(image),
    );
    // A child that has died cannot be written to, and the callback reports that.
    child.stdin?.on('error', () => {}).end(svg);
  });
  return Buffer.concat([png.subarray(0, offset), Buffer.from(chunk), png.subarray(offset)]);
}
