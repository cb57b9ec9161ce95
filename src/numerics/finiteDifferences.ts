// Central differences with one Richardson extrapolation, the five-point rule (Nocedal and Wright 2006, §8.1):
//
//     f′(x) ≈ (8·[f(x + h) − f(x − h)] − [f(x + 2h) − f(x − 2h)]) / 12h.

/** A first step, relative to the larger of |xⱼ| and 1. It is about the fifth root of the rounding error. */
export const usualStep = 2 ** -10;

/** The step is short enough once the two differences agree to these shares of the bend, of themselves and of f. */
const agreement = { ofBend: 0.003, ofDifference: 1e-5, ofValue: 1e-13 };
/** Ten steps, each an eighth of the last, come near the spacing of doubles. */
const mostTries = 10;

type VectorFunction = (x: number[]) => readonly number[];

/**
 * The five-point rule along coordinate j. The step shrinks while it leaves the domain, or is so long that the rule's
 * two central differences disagree.
 */
function fivePoints(
  evaluate: VectorFunction,
  x: number[],
  j: number,
  firstStep: number,
): { step: number; slopes: number[] } {
  // A power of two, so that x ± step is exact.
  let step = firstStep * 2 ** Math.floor(Math.log2(Math.max(Math.abs(x[j]), 1)));
  for (let tries = 1; ; tries++, step /= 8) {
    const [farLeft, left, right, farRight] = [-2, -1, 1, 2].map((steps) => evaluate(x.with(j, x[j] + steps * step)));
    const near = right.map((value, i) => value - left[i]);
    const far = farRight.map((value, i) => (value - farLeft[i]) / 2);
    const settled = near.every((difference, i) => {
      const bend = Math.abs(farRight[i] + farLeft[i] - right[i] - left[i]);
      const rounding = agreement.ofValue * (Math.abs(left[i]) + Math.abs(right[i]));
      const spread = Math.abs(difference - far[i]);
      return (
        Number.isFinite(spread) &&
        spread <= agreement.ofBend * bend + agreement.ofDifference * Math.abs(difference) + rounding
      );
    });
    if (settled || tries === mostTries)
      return { step, slopes: near.map((difference, i) => (4 * difference - far[i]) / (6 * step)) };
  }
}

export const partialDerivative = (evaluate: VectorFunction, x: number[], j: number, firstStep: number): number[] =>
  fivePoints(evaluate, x, j, firstStep).slopes;

/** The Hessian, flat, from values alone. */
export function secondDifferences(evaluate: (x: number[]) => number, x: number[], firstStep: number): number[] {
  const steps = x.map((_, j) => fivePoints((near) => [evaluate(near)], x, j, firstStep).step);
  const centre = evaluate(x);
  const bend = (...axes: number[]): number => {
    const moved = (sign: number): number[] => x.map((value, j) => (axes.includes(j) ? value + sign * steps[j] : value));
    return evaluate(moved(1)) + evaluate(moved(-1)) - 2 * centre;
  };
  const bends = x.map((_, j) => bend(j));
  const hessian = new Array<number>(x.length ** 2);
  x.forEach((_, j) => {
    for (let k = j; k < x.length; k++) {
      const mixed = j === k ? bends[j] : (bend(j, k) - bends[j] - bends[k]) / 2;
      hessian[j * x.length + k] = hessian[k * x.length + j] = mixed / (steps[j] * steps[k]);
    }
  });
  return hessian;
}
