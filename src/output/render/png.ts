import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import type { ResvgRenderOptions } from '@resvg/resvg-js';
import { fontFamily, fontFile } from './font.ts';
import { pngResolution } from './pngResolution.ts';

const resvg = createRequire(import.meta.url).resolve('@resvg/resvg-js');

/** A figure takes a fraction of a second. */
const mostMilliseconds = 60_000;

/** Reads an SVG and writes a PNG. */
const converter = `
const { Resvg } = require(process.argv[1]);
const image = new Resvg(require('node:fs').readFileSync(0), JSON.parse(process.argv[2]));
process.stdout.write(image.render().asPng());`;

/** resvg ends its whole process on a shape that it cannot handle, so it gets a process of its own. */
export function renderPng(svg: string): Uint8Array {
  const { zoom, chunk, offset } = pngResolution;
  const options: ResvgRenderOptions = {
    fitTo: { mode: 'zoom', value: zoom },
    font: { loadSystemFonts: false, fontFiles: [fontFile], defaultFontFamily: fontFamily },
    background: 'white',
    logLevel: 'off',
  };
  const words = ['--input-type=commonjs', '--eval', converter, resvg, JSON.stringify(options)];
  const {
    stdout: png,
    status,
    signal,
  } = spawnSync(process.execPath, words, { input: svg, maxBuffer: Infinity, timeout: mostMilliseconds });
  if (status !== 0) throw new Error(`the PNG renderer ended with ${signal ?? `status ${status}`}`);
  return Buffer.concat([png.subarray(0, offset), Buffer.from(chunk), png.subarray(offset)]);
}
