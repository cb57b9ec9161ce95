import { InputError } from '../../support/inputError.ts';
import { suggestion } from '../../support/suggestion.ts';
import { folded } from './findLayout.ts';
import type { TextRecord } from './records.ts';

/**
 * The index of a column, by its exact header or else whatever its case and spaces. If there is none, the error's
 * `column` is `name`, the name by which the formulas know it.
 */
export function findColumn(header: TextRecord, wanted: string, file: string, name?: string): number {
  const indices = (matches: (cell: string) => boolean): number[] =>
    header.cells.flatMap((cell, index) => (matches(cell) ? [index] : []));
  const exact = indices((cell) => cell === wanted);
  const found = exact.length > 0 ? exact : indices((cell) => folded(cell) === folded(wanted));
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw new InputError(
      `${file}, row ${header.row}: columns ${found[0] + 1} and ${found[1] + 1} are both headed "${wanted}". ` +
        'Rename one of them.',
    );
  }
  const headers = header.cells.filter((cell) => cell !== '').map(excerpt);
  const advice = headers.some((cell) => /\p{L}/u.test(cell))
    ? suggestion(wanted, headers)
    : 'It needs a header row that names its columns.';
  throw Object.assign(new InputError(`${file} has no column "${wanted}". ${advice}`), { column: name });
}

/** A cell, made fit to stand in a one-line message. */
export function excerpt(cell: string): string {
  const line = cell.slice(0, 61).replace(/\p{Cc}/gu, ' ');
  return line.length > 60 ? `${line.slice(0, 60)}…` : line;
}
