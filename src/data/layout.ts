// Where a table lies in a text: its delimiter, its header, its columns and its rows.

import { InputError, suggestion } from '../support/errors.ts';
import { requireWithinLimit } from '../support/limits.ts';
import { records, type TextRecord } from './records.ts';

export interface Layout {
  /** "\n" in a table of one column, whose commas can then only belong to its numbers. */
  delimiter: string;
  header: TextRecord;
  /** The first rows under the header. */
  preview: TextRecord[];
}

const delimiters = [',', ';', '\t', '|'];
const previewLength = 200;

/** What is left of a header or a label when case, spaces and invisible characters do not count. */
export function folded(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\s\p{Cf}]/gu, '')
    .toLowerCase();
}

/**
 * Finds the delimiter and the header together: the header is the early row that, split in some way, holds the most of
 * the `wanted` headers, and after that the most words. So a title above it needs no rule of its own.
 */
export function findLayout(text: string, wanted: readonly string[], file: string): Layout {
  const declared = /^\s*"?sep=(.)/i.exec(text)?.[1];
  const keys = new Set(wanted.map(folded));
  let best: (Layout & { matches: number; words: number }) | undefined;

  for (const delimiter of declared === undefined ? delimiters : [declared]) {
    const opening = firstRecords(text, delimiter).slice(declared === undefined ? 0 : 1);
    for (const [index, header] of opening.entries()) {
      const matches = new Set(header.cells.map(folded).filter((key) => keys.has(key))).size;
      const words = header.cells.filter((cell) => /\p{L}/u.test(cell)).length;
      if (best && (matches - best.matches || words - best.words || widthLead(header, best.header)) <= 0) continue;
      best = { delimiter, header, preview: opening.slice(index + 1), matches, words };
    }
  }
  if (best === undefined) throw new InputError(`${file} is empty. It needs a header and at least one row.`);
  const { delimiter, header, preview } = best;
  return { delimiter: header.cells.length === 1 ? '\n' : delimiter, header, preview };
}

/** Of two ways to split one row, the one that finds more cells is the better. Of two rows, the earlier is. */
function widthLead(record: TextRecord, rival: TextRecord): number {
  return record.row === rival.row ? record.cells.length - rival.cells.length : 0;
}

function firstRecords(text: string, delimiter: string): TextRecord[] {
  const first: TextRecord[] = [];
  for (const record of records(text, delimiter)) if (first.push(record) === previewLength) break;
  return first;
}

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

/** The rows under the header. One whose cells may have slipped into other columns is refused. */
export function* bodyRows(text: string, { delimiter, header }: Layout, file: string): Generator<TextRecord> {
  const width = header.cells.findLastIndex((cell) => cell !== '') + 1;
  const ragged = ({ row, cells }: TextRecord): InputError =>
    new InputError(
      `${file}, row ${row}: it has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}, but the header in row ` +
        `${header.row} has ${header.cells.length}. ` +
        (cells.length < width
          ? 'Write NA for a missing value, and remove any note that is not data.'
          : `Put quotes around a cell that holds ${delimiter === '\t' ? 'a tab' : `"${delimiter}"`}, and give each column a header.`),
    );
  let count = 0;
  let padded: TextRecord | undefined;
  let lastCellCanBeEmpty = false;

  for (const record of records(text, delimiter)) {
    const { row, cells, strayQuote } = record;
    if (row <= header.row) continue;
    requireWithinLimit('dataRows', ++count, 'The number of data rows');
    if (strayQuote) {
      throw new InputError(
        `${file}, row ${row}: a cell starts with a quote and does not end with one. ` +
          'Close the quote, and write any quote inside the cell twice.',
      );
    }
    if (cells.length < width) throw ragged(record);
    if (cells.length > header.cells.length) {
      if (cells.some((cell, index) => index >= width && cell !== '')) throw ragged(record);
      padded ??= record;
    } else if (cells[cells.length - 1] === '') {
      lastCellCanBeEmpty = true;
    }
    // An extra empty cell is harmless padding, unless it can be a row's own last cell pushed out by a stray delimiter.
    if (padded && lastCellCanBeEmpty) throw ragged(padded);
    yield record;
  }
}
