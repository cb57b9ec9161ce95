export interface Token {
  kind: 'number' | 'name' | 'symbol' | 'superscript' | 'end';
  /** In plain form: "-" for "−", "^" for "**", "-1" for "⁻¹". */
  text: string;
  offset: number;
}

/** A fault at a character of a formula. Whoever knows the file turns the offset into a line and a column. */
export class FormulaError extends Error {
  readonly offset: number;

  constructor(message: string, offset: number) {
    super(message);
    this.offset = offset;
  }
}

const namePattern = /[\p{L}_][\p{L}\p{M}\d_₀-₉]*/u;

const plainSymbols = new Map(
  Object.entries({ '-': '−–‐‑', '*': '×·⋅∙∗', '/': '÷∕' }).flatMap(([plain, pasted]) =>
    [...pasted].map((symbol) => [symbol, plain]),
  ),
).set('**', '^');

const tokenPattern = new RegExp(
  [
    String.raw`[\s\u200b]+`,
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?)`,
    String.raw`(?<superscript>⁻?[⁰¹²³⁴-⁹]+)`,
    `(?<name>${namePattern.source})`,
    String.raw`(?<symbol>\*\*|[-+*/^(),[\]−–‐‑×·⋅∙∗÷∕])`,
  ].join('|'),
  'uy',
);

/** One spelling for names that look alike, such as the micro sign and μ, or x₁ and x1. */
export const plainName = (name: string): string => name.normalize('NFKC');

export const isName = (text: string): boolean => namePattern.exec(text)?.[0] === text;

function unexpected(character: string): string {
  if (character === '|') return 'Write |a| as abs(a).';
  if (character === '√') return 'Write √a as sqrt(a).';
  if ('=<>≤≥'.includes(character)) return `A formula cannot hold "${character}": it is a value, not an equation.`;
  return `${JSON.stringify(character)} has no meaning in a formula.`;
}

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; offset = tokenPattern.lastIndex) {
    tokenPattern.lastIndex = offset;
    const groups = tokenPattern.exec(text)?.groups;
    if (!groups) throw new FormulaError(unexpected([...text.slice(offset, offset + 2)][0]), offset);
    const { number, superscript, name, symbol } = groups;
    if (number) tokens.push({ kind: 'number', text: number.replace('−', '-'), offset });
    if (superscript) tokens.push({ kind: 'superscript', text: plainName(superscript).replace('−', '-'), offset });
    if (name) tokens.push({ kind: 'name', text: plainName(name), offset });
    if (symbol) tokens.push({ kind: 'symbol', text: plainSymbols.get(symbol) ?? symbol, offset });
  }
  tokens.push({ kind: 'end', text: '', offset: text.trimEnd().length });
  return tokens;
}

/** The tokens that stand for values, and not for functions. */
export function namesIn(text: string): Token[] {
  return tokenize(text).filter((token, index, tokens) => token.kind === 'name' && tokens[index + 1].text !== '(');
}
