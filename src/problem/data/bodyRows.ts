import { InputError } from '../../support/inputError.ts';
import { requireWithinLimit } from '../../support/limits.ts';
import type { Layout } from './findLayout.ts';
import { records, type TextRecord } from './records.ts';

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
