import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot } from '../numerics/vectors.ts';
import type { Pieces } from '../solver/pieces.ts';
import { InputError } from '../support/inputError.ts';
import { describePlace } from './locate.ts';
import type { Problem } from './problem.ts';

/** Of an eigenvalue, once each variable is scaled to unit curvature. */
const roundingAllowance = 1e-7;

interface Bend {
  direction: Float64Array;
  curvature: number;
}

/** A direction in which the Hessian curves downward by more than rounding would explain. */
function downwardBend(hessian: Float64Array, n: number): Bend | null {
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
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scaled, { assumeSymmetric: true });
  const direction = new Float64Array(n);
  curved.forEach((j, row) => (direction[j] = eigenvectorMatrix.get(row, 0) / scales[row]));
  return { direction, curvature: realEigenvalues[0] - roundingAllowance };
}

/** Whether the slope really falls as the Hessian says, over some lengths. A Hessian that is all rounding fails this. */
function slopeFalls(pieces: Pieces, piece: number, x: Float64Array, { direction, curvature }: Bend): boolean {
  const [values, gradients] = [new Float64Array(pieces.count), new Float64Array(pieces.count * pieces.dimension)];
  const slopeAt = (length: number): number => {
    pieces.evaluate(
      x.map((value, j) => value + length * direction[j]),
      values,
      gradients,
    );
    return dot(direction, gradients, piece * pieces.dimension);
  };
  const agrees = (length: number): boolean =>
    Math.abs((slopeAt(length) - slopeAt(-length)) / (2 * length * curvature) - 1) < 0.1;
  return Array.from({ length: 20 }, (_, k) => 10 ** (k - 12)).some((length) =>
    [1, 0.37, 0.11].every((share) => agrees(share * length)),
  );
}

/** The theory and the solver's certificate both need convex pieces, so one that is not is refused where it is met. */
export function requireConvex(problem: Problem, pieces: Pieces, point: ArrayLike<number>): void {
  const x = Float64Array.from(point);
  const [weights, hessian] = [new Float64Array(pieces.count), new Float64Array(pieces.dimension ** 2)];
  for (let piece = 0; piece < pieces.count; piece++) {
    weights.fill(0)[piece] = 1;
    pieces.hessian(x, weights, hessian);
    const bend = downwardBend(hessian, pieces.dimension);
    if (!bend || !slopeFalls(pieces, piece, x, bend)) continue;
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
