import { addMultiple, dot, norm } from './vectors.ts';

/** A = QR for independent columns that come and go, each change in O(rows × columns). */
export class UpdatedQr {
  /** The number of columns. */
  size = 0;
  /** Qᵀ times the vector last given to `project` or `append`. */
  readonly coordinates: Float64Array;
  /** Column c of Q, and of R, starts at c × `rows`. */
  private readonly q: Float64Array;
  private readonly r: Float64Array;
  private readonly rows: number;

  constructor(rows: number, maxColumns: number) {
    const columns = Math.min(rows, maxColumns);
    this.rows = rows;
    this.coordinates = new Float64Array(columns);
    this.q = new Float64Array(rows * columns);
    this.r = new Float64Array(rows * columns);
  }

  /** Takes from `vector` its part in the span of the columns. The second pass makes the rest orthogonal to rounding. */
  project(vector: Float64Array, passes = 2): void {
    const { rows, size, q, coordinates } = this;
    for (let pass = 0; pass < passes; pass++) {
      for (let c = 0; c < size; c++) {
        const along = dot(vector, q, c * rows);
        addMultiple(vector, -along, q, c * rows);
        coordinates[c] = pass === 0 ? along : coordinates[c] + along;
      }
    }
  }

  /** Appends `column`, which it overwrites, unless that lies within `tolerance` of the span of the others. */
  append(column: Float64Array, tolerance: number): boolean {
    const { rows, size, q, r, coordinates } = this;
    this.project(column);
    const length = norm(column);
    if (size === coordinates.length || !(length > tolerance)) return false;
    for (let j = 0; j < rows; j++) q[size * rows + j] = column[j] / length;
    for (let c = 0; c < size; c++) r[size * rows + c] = coordinates[c];
    r[size * rows + size] = length;
    this.size++;
    return true;
  }

  /** Subtracts the first column from each of the others. */
  subtractFirst(): void {
    for (let c = 1; c < this.size; c++) this.r[c * this.rows] -= this.r[0];
  }

  /** Closes the gap, and makes R triangular again with Givens rotations. */
  remove(column: number): void {
    const { rows, q, r } = this;
    const size = --this.size;
    r.copyWithin(column * rows, (column + 1) * rows, (size + 1) * rows);
    for (let c = column; c < size; c++) {
      const diagonal = r[c * rows + c];
      const below = r[c * rows + c + 1];
      const length = Math.sqrt(diagonal * diagonal + below * below);
      const cosine = diagonal / length;
      const sine = below / length;
      for (let later = c; later < size; later++) rotate(r, later * rows + c, later * rows + c + 1, cosine, sine);
      for (let j = 0; j < rows; j++) rotate(q, c * rows + j, (c + 1) * rows + j, cosine, sine);
    }
  }

  /** Replaces b by the solution of Rx = b. */
  solve(vector: Float64Array): void {
    const { rows, r } = this;
    for (let c = this.size - 1; c >= 0; c--) {
      const entry = (vector[c] /= r[c * rows + c]);
      for (let k = 0; k < c; k++) vector[k] -= r[c * rows + k] * entry;
    }
  }

  /** Replaces b by the solution of Rᵀx = b. */
  solveTransposed(vector: Float64Array): void {
    const { rows, r } = this;
    for (let c = 0; c < this.size; c++) {
      let sum = vector[c];
      for (let k = 0; k < c; k++) sum -= r[c * rows + k] * vector[k];
      vector[c] = sum / r[c * rows + c];
    }
  }

  /** Adds Q·`coordinates` to `vector`. */
  addCombination(vector: Float64Array, coordinates: Float64Array): void {
    for (let c = 0; c < this.size; c++) addMultiple(vector, coordinates[c], this.q, c * this.rows);
  }
}

function rotate(entries: Float64Array, first: number, second: number, cosine: number, sine: number): void {
  const kept = entries[first];
  entries[first] = cosine * kept + sine * entries[second];
  entries[second] = cosine * entries[second] - sine * kept;
}
