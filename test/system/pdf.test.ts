import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { finishSpec } from '../../src/output/charts/theme.ts';
import { renderPdf } from '../../src/output/render/pdf.ts';
import { drawSvg } from '../../src/output/render/svg.ts';

// Poppler reads the PDFs back, as a viewer would.

async function pdfOf(mark, title) {
  return renderPdf((await drawSvg(finishSpec({ data: { values: [{}] }, mark }, { title }))).svg);
}

test('Greek, the minus of an exponent and the bar of x̄ are all on the page', async () => {
  const input = await pdfOf('point', 'ε=10⁻¹²‖xᵏ−x̄‖');
  const text = execFileSync('pdftotext', ['-raw', '-', '-'], { input, encoding: 'utf8' });
  expect(text.replace(/\s/g, '')).toBe('ε=10⁻¹²‖xᵏ−x̄‖');
});

test('a translucent colour is painted', async () => {
  const input = await pdfOf({ type: 'rect', fill: '#00000040', x: 0, x2: 100, y: 0, y2: 100 }, '');
  const greys = execFileSync('pdftoppm', ['-gray', '-r', '96', '-'], { input });
  // A quarter of black on white is 191.
  expect(greys.filter((grey) => Math.abs(grey - 191) <= 1).length).toBeGreaterThan(300);
});
