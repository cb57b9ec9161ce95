import type { Precision } from './precision.ts';

/** Dense linear algebra in any precision. A matrix is a list of vectors. */
export class Vectors<Value> {
  readonly real: Precision<Value>;

  constructor(real: Precision<Value>) {
    this.real = real;
  }

  from(vector: ArrayLike<number>): Value[] {
    return Array.from(vector, (entry) => this.real.from(entry));
  }

  toNumbers(vector: Value[]): number[] {
    return vector.map((entry) => this.real.toNumber(entry));
  }

  subtract(left: Value[], right: Value[]): Value[] {
    return left.map((entry, j) => this.real.subtract(entry, right[j]));
  }

  scale(vector: Value[], factor: Value): Value[] {
    return vector.map((entry) => this.real.multiply(entry, factor));
  }

  dot(left: Value[], right: Value[]): Value {
    const { real } = this;
    return left.reduce((sum, entry, j) => real.add(sum, real.multiply(entry, right[j])), real.from(0));
  }

  /** The products of each of `vectors` with `x`: Aᵀx, if they are the columns of A. */
  dots(vectors: Value[][], x: Value[]): Value[] {
    return vectors.map((vector) => this.dot(vector, x));
  }

  /** Σ weights[i]·vectors[i], of at least one vector. */
  combination(vectors: Value[][], weights: Value[]): Value[] {
    return vectors[0].map((_, j) =>
      this.dot(
        vectors.map((vector) => vector[j]),
        weights,
      ),
    );
  }

  /** x + step·direction. */
  plus(x: Value[], direction: Value[], step: Value): Value[] {
    const { real } = this;
    return x.map((entry, j) => real.add(entry, real.multiply(step, direction[j])));
  }

  /** x − Σ weights[i]·vectors[i]. */
  minus(x: Value[], vectors: Value[][], weights: Value[]): Value[] {
    return vectors.reduce((rest, vector, i) => this.subtract(rest, this.scale(vector, weights[i])), x);
  }

  /** log₁₀‖vector‖. */
  logNorm(vector: Value[]): number {
    return this.real.logSize(this.dot(vector, vector)) / 2;
  }

  unit(vector: Value[]): Value[] {
    return this.scale(vector, this.real.power(this.dot(vector, vector), -0.5));
  }

  /** An orthonormal basis of all that is orthogonal to independent `vectors`, by Householder reflections. */
  complement(vectors: Value[][], dimension: number): Value[][] {
    const { real } = this;
    const mirrors: Value[][] = [];
    const reflect = (x: Value[], mirror: Value[]): Value[] =>
      this.minus(x, [mirror], [real.multiply(real.from(2), this.dot(mirror, x))]);
    for (const [k, vector] of vectors.entries()) {
      const rest = this.unit(mirrors.reduce(reflect, [...vector]).fill(real.from(0), 0, k));
      mirrors.push(this.unit(rest.with(k, real.add(rest[k], real.from(real.toNumber(rest[k]) < 0 ? -1 : 1)))));
    }
    const zero = this.from(new Float64Array(dimension));
    return zero
      .map((_, j) => zero.with(j, real.from(1)))
      .slice(vectors.length)
      .map((axis) => mirrors.reduceRight(reflect, axis));
  }
}
