import { inverse, Matrix, QrDecomposition } from 'ml-matrix';
import { sum } from 'simple-statistics';

export interface LinearFit {
  coefficients: number[];
  /** The weighted sum of squared residuals. */
  chiSquare: number;
  /** The fitted value for one row of regressors. */
  predict(row: readonly number[]): number;
  /** The standard error of that value. A unit row gives that of one coefficient. */
  standardError(row: readonly number[]): number;
}

/** Weighted least squares for observations of known variance, by QR, since regressors such as N and log N are alike. */
export function leastSquares(
  rows: readonly number[][],
  observations: readonly number[],
  variances: readonly number[],
): LinearFit {
  const weights = variances.map((variance) => 1 / Math.sqrt(variance));
  const qr = new QrDecomposition(new Matrix(rows).mulColumnVector(weights));
  const coefficients = qr.solve(Matrix.columnVector(observations).mulColumnVector(weights)).to1DArray();
  const predict = (row: readonly number[]): number => sum(row.map((value, index) => value * coefficients[index]));
  return {
    coefficients,
    chiSquare: sum(rows.map((row, index) => ((observations[index] - predict(row)) * weights[index]) ** 2)),
    predict,
    standardError: (row) => Matrix.rowVector(row).mmul(inverse(qr.upperTriangularMatrix)).norm(),
  };
}
