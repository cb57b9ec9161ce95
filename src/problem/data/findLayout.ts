import { InputError } from '../../support/inputError.ts';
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
