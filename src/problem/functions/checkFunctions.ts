import { createRows, type Rows } from '../../formula/rows.ts';
import { createDistribution } from '../../random/createDistribution.ts';
import { createStream } from '../../random/stream.ts';
import { InputError, isInputError } from '../../support/inputError.ts';
import type { PieceWithDerivatives } from '../definition.ts';
import type { RandomVariable } from '../problem.ts';
import { independentSource, samplerSource } from '../sampling/source.ts';
import { usualStep } from './differences.ts';
import { FunctionPieces } from './functionPieces.ts';
import type { UserFunctions } from './userFunctions.ts';

const trialRows = 8;
const trialPoints = 4;

function requireAgreement(what: string, given: number[], expected: number[], floor: number, x: number[]): void {
  const size = expected.reduce((largest, entry) => Math.max(largest, Math.abs(entry)), 0);
  const wrong = expected.findIndex((entry, place) => !(Math.abs(given[place] - entry) <= 1e-5 * size + floor));
  if (wrong < 0 || !Number.isFinite(size)) return;
  const show = (value: number): number => Number(value.toPrecision(6));
  const entry = expected.length === x.length ? `[${wrong}]` : `[${Math.floor(wrong / x.length)}][${wrong % x.length}]`;
  throw new InputError(
    `The ${what} disagrees with finite differences at x = (${x.map(show).join(', ')}): ` +
      `entry ${entry} is ${show(given[wrong])}, and they give ${show(expected[wrong])}.`,
  );
}

function checkPiece(piece: PieceWithDerivatives, name: string, rows: Rows, width: number, x: number[]): number {
  const functions = new FunctionPieces([], width, usualStep);
  const xi = Array.from({ length: width }, (_, column) => rows.data[column * rows.stride]);
  const result: unknown = piece.value(x, xi);
  if (typeof result !== 'number') throw new InputError(`${name} must return a number, not ${typeof result}.`);
  const value = functions.value(piece, rows, x);
  if (!Number.isFinite(value)) return value;
  if (value !== functions.value(piece, rows, x)) {
    throw new InputError(`${name} gave two values for the same x and ξ. Draw all randomness in "random" or "sampler".`);
  }
  const gradient = functions.gradient(piece, rows, x);
  const floor = 1e-9 * Math.abs(value);
  if (piece.gradient) {
    requireAgreement(`gradient of ${name}`, gradient, functions.gradient({ value: piece.value }, rows, x), floor, x);
  }
  if (piece.hessian) {
    const expected = functions.hessian({ ...piece, hessian: undefined }, rows, x);
    requireAgreement(
      `Hessian of ${name}`,
      functions.hessian(piece, rows, x),
      expected,
      100 * floor + 1e-6 * Math.hypot(...gradient),
      x,
    );
  }
  return value;
}

/**
 * Tries the user's functions at and near the start. Returns what they gave, for the problem's hash: unlike their
 * text, it follows whatever they import or close over.
 */
export function checkFunctions({ pieces, sampler }: UserFunctions, random: RandomVariable[], start: number[]): unknown {
  try {
    const source = sampler
      ? samplerSource(sampler)
      : independentSource(random.map(({ distribution }) => createDistribution(distribution)));
    const [rows, again] = [0, 1].map(() => {
      const drawn = createRows(source.width, trialRows, null, 1 / trialRows);
      source.fill(createStream('trial'), drawn, 0, trialRows);
      return drawn;
    });
    if (rows.data.some((value, place) => value !== again.data[place])) {
      throw new InputError(
        'The sampler must draw from its argument alone (not from Math.random), so that runs repeat.',
      );
    }
    const stream = createStream('trial points');
    const points = Array.from({ length: trialPoints }, (_, trial) =>
      start.map((value) => value + (trial === 0 ? 0 : 2 * stream.uniform() - 1)),
    );
    const values = points.map((x) =>
      pieces.map((piece, index) => checkPiece(piece, `piece ${index}`, rows, source.width, x)),
    );
    return [values, [...rows.data], pieces.map((piece) => [Boolean(piece.gradient), Boolean(piece.hessian)])];
  } catch (error) {
    throw isInputError(error) ? error : new InputError(`A function of the problem threw: ${String(error)}`);
  }
}
