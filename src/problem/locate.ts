import { FormulaError } from '../formula/tokenize.ts';
import { InputError, isInputError } from '../support/inputError.ts';
import type { Formula } from './problem.ts';

export type Place = Omit<Formula, 'text'>;

export const describePlace = ({ place, position }: Place): string =>
  position ? `${place}, line ${position.line}, column ${position.column}` : place;

export const errorAt = (place: Place, message: string): InputError =>
  new InputError(`${describePlace(place)}: ${message}`);

/** Follows the formula through the characters that hold it, past quotes, indents and folded lines. */
function placeOfCharacter({ text, place, position, written = text }: Formula, offset: number): Place {
  if (!position) return { place: `${place}, column ${offset + 1}` };
  let end = 0;
  for (const character of text.slice(0, offset + 1).replace(/\s/g, '')) {
    end = written.indexOf(character, end) + 1 || end;
  }
  const lines = written.slice(0, offset < text.length ? Math.max(end - 1, 0) : end).split('\n');
  const column = (lines.length === 1 ? position.column : 1) + lines[lines.length - 1].length;
  return { place, position: { line: position.line + lines.length - 1, column } };
}

export function errorInFormula(formula: Formula, offset: number, message: string): InputError {
  const from = Math.max(0, offset - 50);
  const excerpt = formula.text.slice(from, offset + 25).replace(/[\s\p{Cc}]/gu, ' ');
  return errorAt(placeOfCharacter(formula, offset), `${message}\n  ${excerpt}\n  ${' '.repeat(offset - from)}^`);
}

/** Reads a formula's text, and gives any fault its place. */
export function located<Result>(formula: Formula, read: (text: string) => Result): Result {
  try {
    return read(formula.text);
  } catch (error) {
    if (error instanceof FormulaError) throw errorInFormula(formula, error.offset, error.message);
    throw isInputError(error) ? errorAt(formula, error.message) : error;
  }
}
