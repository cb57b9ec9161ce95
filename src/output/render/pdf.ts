import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import svgToPdf from 'svg-to-pdfkit';
import { fontFile } from './font.ts';

const pointsPerPixel = 72 / 96;

/** One page, exactly the size of the figure, in vectors and with its font embedded. */
export function renderPdf(svg: string): Promise<Uint8Array> {
  const [width, height] = ['width', 'height'].map(
    (side) => pointsPerPixel * Number(new RegExp(` ${side}="([\\d.]+)"`).exec(svg)?.[1]),
  );
  const document = new PDFDocument({
    size: [width, height],
    margin: 0,
    font: fontFile,
    // A fixed date, because the file's identifier is a hash of these.
    info: { Creator: 'saa-lab', CreationDate: new Date(0) },
  });
  // The standard PDF fonts have no Greek, and drop the minus of 10⁻¹².
  svgToPdf(document, svg, 0, 0, { width, height, fontCallback: () => fontFile });
  document.end();
  return buffer(document);
}
