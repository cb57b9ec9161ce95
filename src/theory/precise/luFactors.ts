import type { Vectors } from './vectors.ts';

/** Gaussian elimination with partial pivoting, in any precision. A singular matrix gives solutions that are not finite. */
export class LuFactors<Value> {
  private readonly vectors: Vectors<Value>;
  /** L below the diagonal and U from it on, each row with its place in the matrix. */
  private readonly rows: { origin: number; entries: Value[] }[];

  /** @param matrix Its rows. */
  constructor(vectors: Vectors<Value>, matrix: Value[][]) {
    const { real } = vectors;
    const rows = matrix.map((row, origin) => ({ origin, entries: [...row] }));
    for (let k = 0; k < rows.length; k++) {
      const sizes = rows.slice(k).map(({ entries }) => real.logSize(entries[k]));
      const pivot = k + Math.max(0, sizes.indexOf(Math.max(...sizes)));
      [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
      const top = rows[k].entries;
      for (const { entries } of rows.slice(k + 1)) {
        entries[k] = real.divide(entries[k], top[k]);
        for (let j = k + 1; j < rows.length; j++)
          entries[j] = real.subtract(entries[j], real.multiply(entries[k], top[j]));
      }
    }
    this.vectors = vectors;
    this.rows = rows;
  }

  solve(rightSide: Value[]): Value[] {
    const { vectors, rows } = this;
    const { real } = vectors;
    const x: Value[] = [];
    for (const { origin, entries } of rows) x.push(real.subtract(rightSide[origin], vectors.dot(x, entries)));
    for (let k = rows.length - 1; k >= 0; k--) {
      const { entries } = rows[k];
      x[k] = real.divide(real.subtract(x[k], vectors.dot(entries.slice(k + 1), x.slice(k + 1))), entries[k]);
    }
    return x;
  }
}
