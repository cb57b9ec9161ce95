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
  /** In these units, a curvature below this cannot be told from none. */
  precision: number;
}

/** Formulas have derivatives that are exact but for rounding. Plain functions may have finite differences. */
export const precisions = { formulas: 1e-13, functions: 1e-6 } as const;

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

/** |f*|, unless that is a rounded zero, and never so small that a step of its making would be lost beside x. */
function valueScale({ x, gradients }: Evaluation, solution: Solution, curvatures: readonly number[]): number {
  const active = solution.active.map((piece) => gradients[piece]);
  const reach = (gradient: readonly number[]): number => dot(gradient.map(Math.abs), x.map(Math.abs));
  const linear = dot(solution.multipliers, active.map(reach));
  const quadratic = reach(curvatures.map((curvature, j) => curvature * x[j]));
  const doubt = 1e3 * reach(combination(active, solution.multipliers)) + 1e-13 * (linear + quadratic);
  const size = Math.abs(solution.value);
  return Math.max(size > doubt ? size : Math.max(size, 1), 1e-4 * linear, 1e-12 * quadratic);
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
  const precision = pieces.inArithmetic ? precisions.formulas : precisions.functions;

  const lengths = x.map((coordinate, j) => {
    const exceeds = (change: (there: Evaluation, step: number) => number) => (step: number) =>
      [step, -step].some((move) => !(change(evaluateAt(pieces, x.with(j, coordinate + move)), step) <= value));
    const rise = ({ values }: Evaluation): number => Math.max(...values) - solution.value;
    const bend = ({ gradients }: Evaluation, step: number): number =>
      active.reduce((total, piece, index) => {
        const slope = here.gradients[piece][j];
        const change = Math.max(0, Math.abs(gradients[piece][j] - slope) - precision * Math.abs(slope));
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
  return { value, lengths, precision };
}

/** A multiplier below this may be a solver's rounded zero. */
export const negligibleMultiplier = 1e-7;
