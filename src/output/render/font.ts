import { createRequire } from 'node:module';
import { openSync, type Font } from 'fontkit';

export const fontFamily = 'DejaVu Sans';

/** The one font of every figure. It comes with the package, so that no system font is needed. */
export const fontFile: string = createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');

export const font = openSync(fontFile) as Font;
