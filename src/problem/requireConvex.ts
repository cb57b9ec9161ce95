import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Pieces } from '../solver/pieces.ts';
import { InputError } from '../support/inputError.ts';
import { describePlace } from './locate.ts';
import type { Problem } from './problem.ts';

/** Of an eigenvalue, once each variable is scaled to unit curvature. */
const roundingAllowance = 1e-7;

/** A direction in which the Hessian curves downward by more than rounding would explain. */
function downwardDirection(hessian: Float64Array, n: number): number[] | null {
  const curved = [...Array(n).keys()].filter((j) => hessian.subarray(j * n, (j + 1) * n).some((entry) => entry !== 0));
  if (curved.length === 0 || !hessian.every(Number.isFinite)) return null;
  const scales = curved.map((j) => Math.sqrt(Math.abs(hessian[j * n + j])) || 1);
  const scaled = new Matrix(
    curved.map((j, row) =>
      curved.map(
        (k, column) => hessian[j * n + k] / (scales[row] * scales[column]) + (j === k ? roundingAllowance : 0),
      ),
    ),
  );
  if (new CholeskyDecomposition(scaled).isPositiveDefinite()) return null;
  const lowest = new EigenvalueDecomposition(scaled, { assumeSymmetric: true }).eigenvectorMatrix.getColumn(0);
  const direction = new Array<number>(n).fill(0);
  curved.forEach((j, row) => (direction[j] = lowest[row] / scales[row]));
  return direction;
}

/** Whether some chord through x lies below the piece. A Hessian that is all rounding error cannot pass this. */
function liesAboveChord(pieces: Pieces, piece: number, x: Float64Array, direction: number[]): boolean {
  const [values, gradients] = [new Float64Array(pieces.count), new Float64Array(pieces.count * pieces.dimension)];
  const at = (length: number): number => {
    pieces.evaluate(
      x.map((value, j) => value + length * direction[j]),
      values,
      gradients,
    );
    return values[piece];
  };
  const middle = at(0);
  // The direction has unit curvature, so a step of length t shows a dip of about t².
  const unit = Math.sqrt(Math.abs(middle)) || 1;
  return [1e-3, 1e-2, 1e-1, 1].some((fraction) => {
    const [left, right] = [at(-fraction * unit), at(fraction * unit)];
    const dip = 2 * middle - left - right;
    return dip > 1e-9 * (Math.abs(left) + Math.abs(right)) && dip > 0.01 * (fraction * unit) ** 2 * roundingAllowance;
  });
}

/** The theory and the solver's certificate both need convex pieces, so one that is not is refused where it is met. */
export function requireConvex(problem: Problem, pieces: Pieces, point: ArrayLike<number>): void {
  const x = Float64Array.from(point);
  const [weights, hessian] = [new Float64Array(pieces.count), new Float64Array(pieces.dimension ** 2)];
  for (let piece = 0; piece < pieces.count; piece++) {
    weights.fill(0)[piece] = 1;
    pieces.hessian(x, weights, hessian);
    const direction = downwardDirection(hessian, pieces.dimension);
    if (!direction || !liesAboveChord(pieces, piece, x, direction)) continue;
    const { body, variables, pieceNames } = problem;
    const place =
      body.kind === 'functions' ? problem.name : describePlace(body.kind === 'data' ? body.loss : body.pieces[piece]);
    const name = body.kind === 'data' ? `The mean loss of "${pieceNames[piece]}"` : `Piece ${piece}`;
    const where = variables.slice(0, 8).map((variable, j) => `${variable} = ${Number(x[j].toPrecision(4))}`);
    throw new InputError(
      `${place}: ${name} is not convex: it curves downward at ${where.join(', ')}${variables.length > 8 ? ', …' : ''}. ` +
        'The theory and the solver need convex pieces; otherwise a local minimum could pass for the solution.',
    );
  }
}
