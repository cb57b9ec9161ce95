import type { ModelPieces } from '../problem/model.ts';
import type { Solution } from '../solver/solution.ts';
import { allMultipliers, evaluateAt, hessianAt, type Evaluation } from './evaluateAt.ts';
import { combination, dot } from './vectors.ts';

/** A problem's own units near its solution. Every "is this zero?" is asked in them, so no answer depends on the user's. */
export interface Scales {
  /** A change in f that is neither tiny nor vast. */
  value: number;
  /** For each variable, a step that changes f by about that much. */
  lengths: number[];
  /** In these units, a slope below this cannot be told from none. */
  precision: number;
  /** The same for a curvature. */
  hessianPrecision: number;
  /** False for plain functions, which may be flat in one place and not in another. */
  analytic: boolean;
}

const ofFormulas = { precision: 1e-13, hessianPrecision: 1e-13, analytic: true };
/** Their derivatives may come from finite differences. */
const ofFunctions = { precision: 1e-10, hessianPrecision: 4e-5, analytic: false };

/** A multiplier below this may be a solver's rounded zero. */
export const negligibleMultiplier = 1e-7;

const widestExponent = 256;

/** The largest 2ᵏ·guess that is not too long, by doubling k and then bisecting it; null if none is too long. */
function longestStep(tooLong: (step: number) => boolean, guess: number): number | null {
  const shrink = tooLong(guess);
  const step = (exponent: number): number => guess * 2 ** (shrink ? -exponent : exponent);
  let [same, other] = [0, 1];
  while (tooLong(step(other)) === shrink) {
    if (other >= widestExponent) return null;
    [same, other] = [other, 2 * other];
  }
  while (other - same > 1) {
    const middle = (same + other) / 2;
    if (tooLong(step(middle)) === shrink) same = middle;
    else other = middle;
  }
  return step(shrink ? other : same);
}

/** How large the linear and the quadratic terms of the Lagrangian get over a step of the given size in each variable. */
function termsOver(
  steps: readonly number[],
  slopes: readonly number[],
  curvatures: readonly number[],
): [number, number] {
  return [
    dot(slopes, steps),
    dot(
      curvatures,
      steps.map((step) => step * step),
    ),
  ];
}

/**
 * |f*|, but never so little that the lengths which follow from it would be lost beside x. Where f* may be a rounded
 * zero the problem has no scale to offer, and 1 serves: too large a unit does little harm, and too small a one much.
 */
function valueScale({ x, values, gradients }: Evaluation, solution: Solution, curvatures: readonly number[]): number {
  const { active, multipliers, value } = solution;
  const rows = active.map((piece) => gradients[piece]);
  const slopes = combination(
    rows.map((row) => row.map(Math.abs)),
    multipliers,
  );
  const sizes = x.map(Math.abs);
  const near = sizes.map((size) => Math.min(1, size));
  const leftToGain =
    dot(combination(rows, multipliers).map(Math.abs), near) +
    dot(
      multipliers,
      active.map((piece) => value - values[piece]),
    );
  const [cancelled, unseen] = [near, near.map(() => 1e-14)].map((steps) =>
    Math.max(...termsOver(steps, slopes, curvatures)),
  );
  const doubt = 1e3 * leftToGain + 1e-13 * cancelled + unseen;
  const [linear, quadratic] = termsOver(sizes, slopes, curvatures);
  return Math.max(Math.abs(value), Math.abs(value) > doubt ? 0 : 1, 1e-6 * linear, 1e-14 * quadratic);
}

/**
 * A variable's length is the step over which the Lagrangian Σαᵢfᵢ bends by the unit of value. Where it does not bend,
 * it is the step over which f rises by as much.
 */
export function findScales(pieces: ModelPieces, solution: Solution): Scales {
  const { x, active, multipliers } = solution;
  const here = evaluateAt(pieces, x);
  const curvatures = hessianAt(pieces, x, allMultipliers(solution, pieces.count)).map((row, j) => row[j]);
  const value = valueScale(here, solution, curvatures);
  const accuracy = pieces.inArithmetic ? ofFormulas : ofFunctions;

  const lengths = x.map((coordinate, j) => {
    const exceeds = (change: (there: Evaluation, step: number) => number) => (step: number) =>
      [step, -step].some((move) => !(change(evaluateAt(pieces, x.with(j, coordinate + move)), step) <= value));
    const rise = ({ values }: Evaluation): number => Math.max(...values) - solution.value;
    const bend = ({ gradients }: Evaluation, step: number): number =>
      active.reduce((total, piece, index) => {
        const slope = here.gradients[piece][j];
        const change = Math.max(0, Math.abs(gradients[piece][j] - slope) - accuracy.precision * Math.abs(slope));
        return multipliers[index] > negligibleMultiplier ? total + multipliers[index] * change * step : total;
      }, 0);
    const plain = Math.max(1, Math.abs(coordinate));
    const guess = 0.9 * Math.sqrt(value / curvatures[j]);
    return (
      longestStep(exceeds(bend), guess > 0 && guess < 1e30 * plain ? guess : plain) ??
      longestStep(exceeds(rise), plain) ??
      plain
    );
  });
  return { value, lengths, ...accuracy };
}
