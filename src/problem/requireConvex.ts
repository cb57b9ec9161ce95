import type { SeparatePieces } from '../solver/pieces.ts';
import { InputError } from '../support/inputError.ts';
import { Convexity } from './convexity.ts';
import { describePlace } from './locate.ts';
import type { Problem } from './problem.ts';

/** The theory and the solver's certificate both need convex pieces, so one that is not is refused where it is met. */
export function requireConvex(problem: Problem, pieces: SeparatePieces, x: ArrayLike<number>): void {
  const piece = new Convexity(pieces).brokenAt(Float64Array.from(x));
  if (piece === null) return;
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
