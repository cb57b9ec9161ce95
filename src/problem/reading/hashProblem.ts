import { createHash } from 'node:crypto';
import { plainSpelling } from '../../formula/tokenize.ts';
import type { Formula, Problem } from '../problem.ts';

const spelling = ({ text }: Formula): string => plainSpelling(text);

/** Blind to the description, comments, spacing, encoding and paths, and to the data that is not used. */
export function hashProblem(problem: Omit<Problem, 'hash'>, functionTraits: unknown): string {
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
