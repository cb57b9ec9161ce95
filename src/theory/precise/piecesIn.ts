import type { ModelPieces, PrecisePieces } from '../../problem/model.ts';
import type { Pieces } from '../../solver/pieces.ts';
import { doubles } from './precision.ts';
import type { Vectors } from './vectors.ts';

/** The pieces in the arithmetic of `vectors`. Doubles use the compiled functions, which every problem has. */
export function piecesIn<Value>(vectors: Vectors<Value>, pieces: ModelPieces): PrecisePieces<Value> {
  const precise = vectors.real.digits > doubles.digits ? pieces.inArithmetic?.(vectors.real) : undefined;
  return precise ?? throughDoubles(vectors, pieces);
}

function throughDoubles<Value>(vectors: Vectors<Value>, pieces: Pieces): PrecisePieces<Value> {
  const { dimension, count } = pieces;
  const flat = (vector: Value[]): Float64Array => Float64Array.from(vectors.toNumbers(vector));
  const rows = (matrix: Float64Array): Value[][] =>
    Array.from({ length: matrix.length / dimension }, (_, i) =>
      vectors.from(matrix.subarray(i * dimension, (i + 1) * dimension)),
    );
  return {
    evaluate(x) {
      const values = new Float64Array(count);
      const gradients = new Float64Array(count * dimension);
      pieces.evaluate(flat(x), values, gradients);
      return { values: vectors.from(values), gradients: rows(gradients) };
    },
    hessian(x, weights) {
      const hessian = new Float64Array(dimension * dimension);
      pieces.hessian(flat(x), flat(weights), hessian);
      return rows(hessian);
    },
  };
}
