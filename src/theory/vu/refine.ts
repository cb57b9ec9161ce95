import { LuFactors } from '../precise/luFactors.ts';
import { newtonRoot } from '../precise/newtonRoot.ts';
import { piecesIn } from '../precise/piecesIn.ts';
import type { Precision } from '../precise/precision.ts';
import { Vectors } from '../precise/vectors.ts';
import type { Minimum } from './minimum.ts';

/** x̄, and the multipliers of the active pieces. */
export interface Stationary<Value> {
  x: Value[];
  multipliers: Value[];
}

/** Enough for quadratic convergence to any digits allowed, and far too few for linear convergence. */
const iterations = 16;

/**
 * Carries x̄ to full precision by Newton's method on the optimality conditions Σαᵢ∇fᵢ = 0, fᵢ = f₀ and Σαᵢ = 1.
 * Null where they are singular: that is, unless Assumption 4 holds and H ≻ 0.
 */
export function refine<Value>(real: Precision<Value>, minimum: Minimum): Stationary<Value> | null {
  const { solution, logScale, dimV } = minimum;
  const vectors = new Vectors(real);
  const pieces = piecesIn(vectors, minimum.pieces);
  const [first, ...others] = solution.active;
  const zeros = vectors.from(new Float64Array(dimV));
  let multipliers = vectors.from(solution.multipliers);

  // The multipliers enter linearly, so each step solves for their new values and not for a change.
  function correction(x: Value[]): Value[] {
    const { values, gradients } = pieces.evaluate(x);
    const M = pieces.hessian(x, weightsOf(real, minimum, multipliers));
    const V = others.map((i) => vectors.subtract(gradients[i], gradients[first]));
    const gaps = others.map((i) => real.subtract(values[i], values[first]));
    const system = [...M.map((row, j) => [...row, ...V.map((v) => v[j])]), ...V.map((v) => [...v, ...zeros])];
    const unknowns = new LuFactors(vectors, system).solve([...gradients[first], ...gaps]);
    const rest = vectors.subtract(zeros, unknowns.slice(x.length));
    multipliers = [rest.reduce((left, alpha) => real.subtract(left, alpha), real.from(1)), ...rest];
    return unknowns.slice(0, x.length);
  }

  const x = newtonRoot(vectors, vectors.from(solution.x), correction, { logScale, iterations });
  return x && { x, multipliers };
}

/** The multipliers of the active pieces, among zeros for the others. */
export function weightsOf<Value>(real: Precision<Value>, { pieces, solution }: Minimum, multipliers: Value[]): Value[] {
  return Array.from({ length: pieces.count }, (_, i) => multipliers[solution.active.indexOf(i)] ?? real.from(0));
}
