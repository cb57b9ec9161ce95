// Everything here needs the LaTeX kernel alone, and is right in its default font encoding.

import type { Table } from '../presentation.ts';
import { oneLine } from '../wrapText.ts';
import { alignColumns, summaryGrid, type TextTable } from './summary.ts';

const pairs = (text: string): [string, string][] =>
  text
    .trim()
    .split(/\s+/)
    .map((entry) => [entry.charAt(0), entry.slice(1)]);

/** Each entry is a character followed by its LaTeX. */
const mathSymbols = new Map(
  pairs(String.raw`
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu µ\mu ν\nu
    ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    −{-} ×{\times} ·{\cdot} ±{\pm} ≤{\le} ≥{\ge} ≠{\ne} ≈{\approx} ≻{\succ} ∝{\propto} →{\to} ∈{\in} ∞\infty ∇\nabla
    ∂\partial √\surd ‖\| ′{}' <{<} >{>} || {\{ }\} \\backslash ½\frac{1}{2} ¼\frac{1}{4} ¾\frac{3}{4}`),
);

const textSymbols = new Map(
  pairs(String.raw`
    #\# $\$ %\% &\& _\_ ~\textasciitilde{} ^\textasciicircum{} "\texttt{"} –-- —--- …\ldots{} ’' ”'' °\textdegree{}
    €\texteuro{} £\pounds{} §\S{} ß\ss{} æ\ae{} Æ\AE{} œ\oe{} Œ\OE{} ø\o{} Ø\O{} ł\l{} Ł\L{} ı\i{}`),
)
  .set('`', '\\`{}')
  .set('‘', '{}`')
  .set('“', '{}``');

/** Combining marks, as Unicode's decomposed form has them. */
const accents = new Map(
  Object.entries({
    '\u0300': '`',
    '\u0301': "'",
    '\u0302': '^',
    '\u0303': '~',
    '\u0304': '=',
    '\u0306': 'u',
    '\u0307': '.',
    '\u0308': '"',
    '\u030a': 'r',
    '\u030b': 'H',
    '\u030c': 'v',
    '\u0327': 'c',
  }),
);

const superscripts = '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵏᵀᴺ';
const subscripts = '₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₖ';
const token = new RegExp(
  `\\b[xX](?:_N\\b|\\*(?!\\w))|\\bN\\^γ|[${superscripts}]+|[${subscripts}]+|[^]\\p{Mark}*`,
  'gu',
);

const plainScript = (text: string): string => text.normalize('NFKD').replaceAll('−', '-');

function mathOf(text: string): string | undefined {
  if (/^[xX](_N|\*)$/.test(text)) return text.replace('*', '^*');
  if (text === 'N^γ') return 'N^\\gamma';
  if (text === 'x̄') return '\\bar{x}';
  if (superscripts.includes(text.charAt(0))) return `{}^{${plainScript(text)}}`;
  if (subscripts.includes(text.charAt(0))) return `{}_{${plainScript(text)}}`;
  return mathSymbols.get(text);
}

/** A character that pdflatex has no glyph for is shown by its code point, so that two names never look alike. */
function codePoints(text: string): string {
  const hexadecimal = (character: string): string => Number(character.codePointAt(0)).toString(16).toUpperCase();
  return [...text].map((character) => `{[U+${hexadecimal(character).padStart(4, '0')}]}`).join('');
}

function textOf(text: string): string {
  const [base, ...marks] = text.normalize('NFD');
  if (!/^[a-z]$/i.test(base) || marks.length === 0) {
    return textSymbols.get(text) ?? (/^[ -~]$/.test(text) ? text : codePoints(text));
  }
  if (!marks.every((mark) => accents.has(mark))) return codePoints(text);
  return marks.reduce((letter, mark) => `\\${accents.get(mark)}{${letter}}`, base);
}

/** ASCII LaTeX that prints `text` as it reads: Greek, signs and exponents become mathematics, and the rest is escaped. */
export function latexText(text: string): string {
  let latex = '';
  let inMath = false;
  for (const [part] of oneLine(text).normalize('NFC').matchAll(token)) {
    const math = mathOf(part);
    if (inMath !== (math !== undefined)) latex += '$';
    else if (inMath && /^[a-z]/i.test(math ?? '')) latex += ' ';
    // Two hyphens would join into a dash.
    if (part === '-' && latex.endsWith('-')) latex += '{}';
    inMath = math !== undefined;
    latex += math ?? textOf(part);
  }
  return inMath ? `${latex}$` : latex;
}

/** Text longer than this is set as a paragraph, or it would run off the page. */
const longestUnwrapped = 40;
/** A float cannot break across pages, so a longer table comes in parts. */
const rowsPerPage = 48;

/** After `\\` or a rule, a bracket or a star would be read as part of the command. */
const latexCell = (text: string): string => latexText(text).replace(/^[[*]/, '{$&}');

const latexHeading = (heading: string): string => (/^[a-z]$/i.test(heading) ? `$${heading}$` : latexCell(heading));

/** An article's line is 345 pt. At the larger size a character takes about 4 pt, and a gap between columns 8 pt. */
function fontSize(text: TextTable): string {
  const width = alignColumns(text)[0].reduce((sum, { length }) => sum + 4 * length + 8, 0);
  return width > 345 ? '\\scriptsize' : '\\footnotesize';
}

/** A floating table that needs only the booktabs package. */
export function latexTable(table: Table): string {
  const { caption, columns, rows } = summaryGrid(table);
  const alignment = columns.map(({ numeric }, index) => {
    if (numeric) return 'r';
    return rows.some((row) => row[index].length > longestUnwrapped) ? 'p{0.3\\linewidth}' : 'l';
  });
  const [headings, ...body] = alignColumns({
    columns: columns.map((column) => ({ ...column, heading: latexHeading(column.heading) })),
    rows: rows.map((row) => row.map(latexCell)),
  }).map((cells) => `    ${cells.join(' & ')} \\\\`);
  const size = fontSize({ columns, rows });
  const parts = Array.from({ length: Math.ceil(body.length / rowsPerPage) || 1 }, (_, part) =>
    [
      '\\begin{table}',
      `  \\centering${size}\\setlength{\\tabcolsep}{4pt}`,
      `  \\caption{${latexText(caption)}${part > 0 ? ' (continued)' : ''}}`,
      '  \\smallskip',
      `  \\begin{tabular}{@{}${alignment.join('')}@{}}`,
      '    \\toprule',
      headings,
      '    \\midrule',
      ...body.slice(part * rowsPerPage, (part + 1) * rowsPerPage),
      '    \\bottomrule',
      '  \\end{tabular}',
      '\\end{table}',
    ].join('\n'),
  );
  return `% Needs \\usepackage{booktabs}.\n${parts.join('\n\\clearpage\n')}\n`;
}
