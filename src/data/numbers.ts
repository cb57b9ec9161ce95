// Numbers as people write them, and columns of them that share one decimal mark.

import { InputError } from '../support/errors.ts';
import { excerpt } from './layout.ts';

export type DecimalMark = '.' | ',';

export interface Reading {
  /** For an ambiguous number, its value if `mark` is the decimal mark. */
  value: number;
  /** The decimal mark that the spelling implies; null where it fits both. */
  mark: DecimalMark | null;
  /** True of "1,234" and "1.234", whose mark may also separate thousands. */
  ambiguous: boolean;
}

const plain = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const twoFaced = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Digits in threes, or in the Indian twos and a three, and then decimals. */
const grouped = (separator: string, mark: string): RegExp =>
  new RegExp(
    `^[+-]?[1-9](?:\\d{0,2}(?:${separator}\\d{3})+|\\d?(?:${separator}\\d{2})+${separator}\\d{3})(?:${mark}\\d*)?$`,
  );
const spaceGrouped = grouped("[\\s'’]", '[.,]');
const commaGrouped = grouped(',', '\\.');
const pointGrouped = grouped('\\.', ',');

/** Reads a finite number in any common spelling; null for anything else. */
export function readNumber(cell: string): Reading | null {
  if (plain.test(cell)) return reading(cell, cell.includes('.') ? '.' : null, twoFaced.test(cell));
  const text = cell.replace(/[−–]/g, '-');
  const ambiguous = twoFaced.test(text);
  if (!ambiguous && commaGrouped.test(text)) return reading(text.replaceAll(',', ''), '.', false);
  if (!ambiguous && pointGrouped.test(text)) return reading(text.replaceAll('.', '').replace(',', '.'), ',', false);
  const digits = (spaceGrouped.test(text) ? text.replace(/[\s'’]/g, '') : text).replace(',', '.');
  if (!plain.test(digits)) return null;
  if (text.includes(',')) return reading(digits, ',', ambiguous);
  return reading(digits, text.includes('.') ? '.' : null, ambiguous);
}

function reading(digits: string, mark: DecimalMark | null, ambiguous: boolean): Reading | null {
  const value = Number(digits);
  return Number.isFinite(value) ? { value, mark, ambiguous } : null;
}

/** A cell that shows which decimal mark is in use. */
export interface Witness {
  mark: DecimalMark;
  cell: string;
  row: number;
}

const markNames = { '.': 'point', ',': 'comma' } as const;

export function isMissing(cell: string): boolean {
  return cell.length <= 4 && /^(?:|na|nan|#?n\/a)$/i.test(cell);
}

/** Collects a column's numbers. Those such as "1,234" stay open until the whole table has been seen. */
export class NumberColumn {
  /** NaN where a cell is missing. */
  readonly values: number[] = [];
  witness: Witness | undefined;
  private readonly open: Partial<Record<DecimalMark, { first: Witness; indices: number[] }>> = {};

  constructor(
    readonly header: string,
    private readonly file: string,
  ) {}

  add(cell: string, row: number): void {
    if (isMissing(cell)) {
      this.values.push(NaN);
      return;
    }
    const reading = readNumber(cell);
    if (reading === null) {
      throw new InputError(
        `${this.place(row)}: "${excerpt(cell)}" is not a finite number. Write a plain number, or NA to skip the row.`,
      );
    }
    const { value, mark, ambiguous } = reading;
    if (mark !== null && ambiguous) {
      (this.open[mark] ??= { first: { mark, cell, row }, indices: [] }).indices.push(this.values.length);
    } else if (mark !== null && mark !== (this.witness ??= { mark, cell, row }).mark) {
      throw new InputError(
        `${this.place(row)}: "${excerpt(cell)}" implies a decimal ${markNames[mark]}, but ${testimony(this.witness)}. ` +
          'Use one of the two throughout the column.',
      );
    }
    this.values.push(value);
  }

  /**
   * Decides the open numbers: by this column's other cells, or else by those of the other columns if they agree.
   * Returns a warning for each decision that the column alone does not prove.
   */
  settle(others: readonly Witness[], delimiter: string): string[] {
    const witnesses = this.witness ? [this.witness] : others;
    const witness = witnesses.every(({ mark }) => mark === witnesses[0].mark) ? witnesses.at(0) : undefined;
    return Object.values(this.open).flatMap(({ first: { mark, cell, row }, indices }) => {
      const decimal = this.values[indices[0]];
      const whole = Math.round(1000 * decimal);
      if (witness?.mark === mark) return [];
      if (witness) {
        for (const index of indices) this.values[index] = Math.round(1000 * this.values[index]);
        return this.witness
          ? []
          : [`${this.place(row)}: "${cell}" is read as ${whole}, because ${testimony(witness)}.`];
      }
      // Where the comma is the decimal mark, the semicolon is the delimiter. Tabs are used everywhere.
      if (mark === '.' && witnesses.length === 0 && delimiter !== ';') {
        return delimiter === '\t' ? [`${this.place(row)}: "${cell}" is read as ${decimal}, not as ${whole}.`] : [];
      }
      throw new InputError(
        `${this.place(row)}: "${cell}" may mean ${decimal} or ${whole}, and the rest of the file does not say which. ` +
          `Write it as ${cell}0 if the ${markNames[mark]} is a decimal mark, or else remove the thousands separators.`,
      );
    });
  }

  private place(row: number): string {
    return `${this.file}, row ${row}, column "${excerpt(this.header)}"`;
  }
}

function testimony({ mark, cell, row }: Witness): string {
  return `"${excerpt(cell)}" in row ${row} implies a decimal ${markNames[mark]}`;
}
