import { basename } from 'node:path';
import { listed } from '../output/format.ts';
import { InputError } from '../support/errors.ts';
import { requireWithinLimit } from '../support/limits.ts';
import { readText } from './decodeText.ts';
import { bodyRows, excerpt, findColumn, findLayout, folded, type Layout } from './layout.ts';
import { isMissing, NumberColumn, readNumber, type Witness } from './numbers.ts';

/** The complete rows of one group: one array for each used column. */
export interface Group {
  label: string;
  columns: Float64Array[];
  /** Where each row stands in the file, as messages count. */
  rowNumbers: Uint32Array;
}

const mostWarnings = 10;
const summaryWord = /^(?:(?:grand |sub-?)?totals?|sum|average):?$/i;

/** Reads the `wanted` columns of a table, split into groups in order of first appearance. */
export function readGroups(
  path: string,
  groupBy: string | undefined,
  wanted: { name: string; header: string }[],
): { groups: Group[]; skippedRows: number; warnings: string[] } {
  const file = basename(path);
  const text = readText(path);
  const headers = wanted.map(({ header }) => header);
  const layout = findLayout(text, groupBy === undefined ? headers : [groupBy, ...headers], file);
  const labelAt = groupBy === undefined ? undefined : findColumn(layout.header, groupBy, file);
  const numberAt = wanted.map(({ name, header }) => findColumn(layout.header, header, file, name));

  const columns = numberAt.map((index) => new NumberColumn(layout.header.cells[index], file));
  const names = new GroupLabels(file);
  const members: number[][] = [];
  const [rowNumbers, skipped] = [[] as number[], [] as number[]];
  const summaries: string[] = [];
  let count = 0;
  for (const { row, cells } of bodyRows(text, layout, file)) {
    const index = count++;
    rowNumbers.push(row);
    const label = labelAt === undefined ? 'all rows' : cells[labelAt];
    columns.forEach((column, k) => column.add(cells[numberAt[k]], row));
    const group = isMissing(label) ? undefined : (members[names.indexOf(label, row)] ??= []);
    if (!group || columns.some(({ values }) => Number.isNaN(values[index]))) {
      skipped.push(row);
      continue;
    }
    group.push(index);
    const word = [label, cells[0]].find((cell) => summaryWord.test(cell));
    if (word) summaries.push(`${file}, row ${row}: "${word}" is read as data. If it sums up other rows, remove it.`);
  }
  if (count === 0) throw new InputError(`${file} has no rows under its header.`);
  if (skipped.length === count) {
    const empty = columns.find(({ values }) => values.every(Number.isNaN));
    const cause = empty ? `"${excerpt(empty.header)}" has no values` : 'each has an empty or NA cell in a used column';
    throw new InputError(`${file} has no complete row: ${cause}.`);
  }

  const used = columns.flatMap(({ witness }) => witness ?? []);
  const witnesses = used.length > 0 ? used : previewWitnesses(layout);
  const warnings = [
    ...(skipped.length > 0 ? [skippedWarning(file, skipped, count)] : []),
    ...columns.flatMap((column) => column.settle(witnesses, layout.delimiter)),
    ...atMostAFew(
      names.labels
        .filter((_, group) => members[group].length === 0)
        .map((label) => `${file}: the group "${excerpt(label)}" has no complete row, and is left out.`),
    ),
    ...atMostAFew(names.warnings),
    ...summaries.slice(0, 1),
  ];
  const groups = names.labels.flatMap((label, group) => {
    const rows = members[group];
    const gather = ({ values }: NumberColumn): Float64Array => new Float64Array(rows).map((index) => values[index]);
    const numbers = new Uint32Array(rows).map((index) => rowNumbers[index]);
    return rows.length > 0 ? [{ label, columns: columns.map(gather), rowNumbers: numbers }] : [];
  });
  return { groups, skippedRows: skipped.length, warnings };
}

/** What the first rows of every column of numbers say about the decimal mark. */
function previewWitnesses({ delimiter, header, preview }: Layout): Witness[] {
  const witnesses = header.cells.flatMap((_, column) => {
    const filled = preview.filter(({ cells }) => !isMissing(cells[column] ?? ''));
    const readings = filled.map(({ row, cells }) => ({ row, cell: cells[column], ...readNumber(cells[column]) }));
    if (readings.some(({ value }) => value === undefined)) return [];
    return readings.flatMap(({ row, cell, mark, ambiguous }) => (mark && !ambiguous ? [{ mark, cell, row }] : []));
  });
  // Between commas, an unused "1,2" or 1.234.567 is too likely a list or a code to overrule the decimal point.
  return delimiter === ',' ? witnesses.filter(({ mark }) => mark === '.') : witnesses;
}

function skippedWarning(file: string, rows: number[], total: number): string {
  const list = `${rows.length === 1 ? 'row' : 'rows'} ${listed(rows.map(String), 5)}`;
  return `${file}: skipped ${rows.length} of ${total} rows for an empty, NA or NaN cell in a used column (${list}).`;
}

function atMostAFew(warnings: string[]): string[] {
  if (warnings.length <= mostWarnings) return warnings;
  return [
    ...warnings.slice(0, mostWarnings),
    `There are ${warnings.length - mostWarnings} more warnings of this kind.`,
  ];
}

/** Numbers the groups in order of appearance. Labels that differ only in case or spaces are one group. */
class GroupLabels {
  /** The first spelling of each. */
  readonly labels: string[] = [];
  readonly warnings: string[] = [];
  private readonly bySpelling = new Map<string, number>();
  private readonly byFolded = new Map<string, number>();
  /** Without accents or a closing stop. Such a difference may be meant, so it only gets a warning. */
  private readonly byStem = new Map<string, string>();

  constructor(private readonly file: string) {}

  indexOf(label: string, row: number): number {
    return this.bySpelling.get(label) ?? this.admit(label, row);
  }

  private admit(label: string, row: number): number {
    const key = folded(label);
    const place = `${this.file}, row ${row}`;
    let index = this.byFolded.get(key);
    if (index === undefined) {
      index = this.labels.push(label) - 1;
      requireWithinLimit('pieces', this.labels.length, `${place}: the number of groups, each of which is a piece,`);
      this.byFolded.set(key, index);
      const stem = key.normalize('NFD').replace(/[\u0300-\u036f]|[.,;:]$/g, '');
      const similar = this.byStem.get(stem);
      if (similar === undefined) this.byStem.set(stem, label);
      else this.warnings.push(`${place}: "${excerpt(label)}" is read as another group than "${excerpt(similar)}".`);
    } else {
      this.warnings.push(
        `${place}: "${excerpt(label)}" is read as the group "${excerpt(this.labels[index])}", ` +
          'as they differ only in case or spaces.',
      );
    }
    this.bySpelling.set(label, index);
    return index;
  }
}
