import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { latexTable } from '../../src/output/tables/latex.ts';
import { awkwardText, examplePresentation } from '../output/examples.ts';

/** Runs pdflatex, which throws on any error, and reads the page back. */
function typeset(tables) {
  const cwd = mkdtempSync(join(tmpdir(), 'saa-lab-latex-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const body = tables.map(latexTable).join('');
  writeFileSync(
    join(cwd, 'paper.tex'),
    `\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n${body}\\end{document}`,
  );
  execFileSync('pdflatex', ['-halt-on-error', '-interaction=nonstopmode', '-no-shell-escape', 'paper.tex'], { cwd });
  return {
    log: readFileSync(join(cwd, 'paper.log'), 'latin1'),
    text: execFileSync('pdftotext', ['-layout', 'paper.pdf', '-'], { cwd, encoding: 'utf8' }),
  };
}

test("the tables fit an article's page, with their Greek, their exponents and a user's words", () => {
  const { log, text } = typeset(examplePresentation(awkwardText).tables);
  expect(log).not.toMatch(/Overfull|Missing character|too large/);
  const printed = text.replace(/\s/g, '');
  for (const part of ['</script>', 'R&D', '50%', '{#1}\\input', 'exp(−βN)', '3.69×10−5'])
    expect(printed).toContain(part);
});

test('any text compiles, in a cell and in a caption', () => {
  const symbols = [...'αβγδεϵζηθικλμµνξοπρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ−×·±≤≥≠≈≻∝→∈∞∇∂√‖′½¼¾–—…‘’“”°€£§ßæÆœŒøØłŁıéñçšőå²⁻ᵏ₀ᵢ'];
  const unit = fc.oneof(
    fc.constantFrom(...symbols, 'x̄', 'x_N', 'X*', 'N^γ'),
    fc.constantFrom(...'\\{}[]$&#^_%~*|<>"\'`-!? \n'),
    fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  );
  const texts = [symbols.join(' '), ...fc.sample(fc.string({ unit, size: 'small' }), { seed: 1, numRuns: 1500 })];
  const rows = texts.map((text) => ({ text }));
  const caption = texts.slice(0, 30).join(' ');
  const { log } = typeset([{ name: 'texts', caption, columns: ['text'], summary: ['text'], rows }]);
  expect(log).not.toContain('Missing character');
});
