import { stringify } from 'csv-stringify/sync';
import type { Cell, Table } from '../presentation.ts';
import { isMagnitudeText } from './summary.ts';

/** More than any estimate here has, and few enough to hide rounding: 0.1 + 0.2 is written 0.3. */
const significantDigits = 12;

function csvCell(cell: Cell | undefined): string {
  if (typeof cell === 'number') {
    if (!Number.isFinite(cell)) return '';
    return String(Number.isSafeInteger(cell) ? cell : Number(cell.toPrecision(significantDigits)));
  }
  const text = String(cell ?? '');
  // A spreadsheet would run such text as a formula. The library's own guard also spoils negative numbers.
  return /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(text) && !isMagnitudeText(text) ? `'${text}` : text;
}

export function csvTable({ columns, rows }: Table): string {
  const records = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  // Where the list separator is a semicolon, an unquoted one would start a new cell.
  return stringify(
    records.map((record) => record.map(csvCell)),
    { quoted_match: /[;\t\r]/ },
  );
}
