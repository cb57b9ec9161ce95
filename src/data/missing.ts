// The cells that hold no value.

import { readNumber } from './numbers.ts';

/** What a spreadsheet shows where a formula fails. */
export const isErrorValue = (cell: string): boolean =>
  cell[0] === '#' && /^#(?:DIV\/0!|N\/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ERROR!)$/.test(cell);

const isUsual = (cell: string): boolean => cell.length <= 4 && /^(?:na|nan|#?n\/a)$/i.test(cell);

/** Empty cells, and those that `missing` lists or else NA, NaN, N/A and #N/A in any case. */
export class MissingCells {
  readonly isListed: boolean;
  private readonly texts: Set<string>;
  /** So that −99.99 is missing however it is spelt. */
  private readonly numbers: Set<number>;

  constructor(listed?: readonly string[]) {
    this.isListed = listed !== undefined;
    this.texts = new Set(listed?.map((cell) => cell.trim()));
    this.numbers = new Set([...this.texts].flatMap((cell) => readNumber(cell)?.value ?? []));
  }

  has(cell: string): boolean {
    if (cell === '' || !this.isListed) return cell === '' || isUsual(cell);
    return this.texts.has(cell) || (this.numbers.size > 0 && this.numbers.has(readNumber(cell)?.value ?? NaN));
  }

  /** Completes "skipped for …". */
  get description(): string {
    return this.isListed ? 'an empty or missing cell' : 'an empty, NA or NaN cell';
  }
}
