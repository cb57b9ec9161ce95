import { createHash } from 'node:crypto';
import { plainSpelling } from '../../formula/tokenize.ts';
import type { Formula, Problem } from '../problem.ts';
import { Decimal } from 'decimal.js';
import { type Power } from '../../numerics/pow.ts';

export type Unidentified = Omit<Problem, 'hash' | 'aliases'>;

const spelling = ({ text }: Formula): string => plainSpelling(text);

/** Blind to the description, comments, spacing, encoding and paths, and to the data that is not used. */
export function hashProblem(problem: Unidentified, functionTraits: unknown): string {
  const { variables, pieceNames, start, solution, exactTail, body } = problem;
  const hash = createHash('sha256');
  const add = (content: unknown): void => void hash.update(JSON.stringify(content));
  add([body.kind, variables, pieceNames, start, solution, exactTail && spelling(exactTail), functionTraits]);
  if (body.kind !== 'functions') add(body.lets.map(({ name, formula }) => [name, spelling(formula)]));
  if (body.kind === 'formulas') add(body.pieces.map(spelling));
  if (body.kind === 'data') {
    add([spelling(body.loss), body.columns, body.groups.map(({ columns }) => columns[0]?.length)]);
    for (const { columns } of body.groups) for (const column of columns) hash.update(column);
  } else {
    add(body.random.map(({ name, distribution }) => [name, distribution.name.toLowerCase(), distribution.parameters]));
  }
  return hash.digest('hex');
}

/** Twice the digits of a double, so that rounding to one is all but surely correct. */
const Exact = Decimal.clone({ precision: 34 });

function correctlyRoundedPower(x: number, y: number): number {
  if (y === 2 || !Number.isFinite(x ** y)) return x ** y;
  return Exact.pow(x.toPrecision(Exact.precision), y.toPrecision(Exact.precision)).toNumber();
}

/**
 * Release 1.0.0 folded constants with `**`, which from Node 24 on is the system's and nearly always rounds correctly.
 * Reading a problem with these finds the hashes that its folders may hold.
 */
export const systemPowers: Power[] = [(x, y) => x ** y, correctlyRoundedPower];

/** A user's functions may hold `**` themselves. To nine digits their values are the same under every Node. */
export function withoutLastDigits(functionTraits: unknown): string {
  return JSON.stringify(functionTraits, (_, value: unknown) =>
    typeof value === 'number' ? value.toPrecision(9) : value,
  );
}

type Identity = { hash: string; aliases?: string[] };

export function isSameProblem(left: Identity, right: Identity): boolean {
  const [ours, theirs] = [left, right].map(({ hash, aliases = [] }) => [hash, ...aliases]);
  return ours.some((hash) => theirs.includes(hash));
}
