import type { PrecisePieces } from '../../problem/model.ts';
import { LuFactors } from '../precise/luFactors.ts';
import { newtonRoot } from '../precise/newtonRoot.ts';
import { piecesIn } from '../precise/piecesIn.ts';
import type { Precision } from '../precise/precision.ts';
import { Vectors } from '../precise/vectors.ts';
import type { Minimum } from './minimum.ts';
import { weightsOf, type Stationary } from './refine.ts';

/** The VU-decomposition at x̄, in any precision, with the steps that the paper builds on it. It needs Assumption 4. */
export class VuFrame<Value = unknown> {
  readonly minimum: Minimum;
  readonly real: Precision<Value>;
  readonly vectors: Vectors<Value>;
  /** x̄. */
  readonly centre: Value[];
  /** The differences ∇fᵢ(x̄) − ∇f₀(x̄) of the active gradients. */
  readonly V: Value[][];
  /** An orthonormal basis of their complement. */
  readonly U: Value[][];
  /** UᵀMU, where M = Σαᵢ∇²fᵢ(x̄). */
  readonly H: Value[][];
  private readonly pieces: PrecisePieces<Value>;

  constructor(real: Precision<Value>, minimum: Minimum, { x, multipliers }: Stationary<Value>) {
    const vectors = new Vectors(real);
    this.minimum = minimum;
    this.real = real;
    this.vectors = vectors;
    this.pieces = piecesIn(vectors, minimum.pieces);
    this.centre = x;
    this.V = this.activeAt(x).differences;
    this.U = vectors.complement(this.V, x.length);
    const M = this.pieces.hessian(x, weightsOf(real, minimum, multipliers));
    this.H = this.U.map((u) => vectors.dots(this.U, vectors.dots(M, u)));
  }

  /** f(x), the largest of all the pieces. */
  value(x: Value[]): Value {
    return this.pieces.evaluate(x).values.reduce((top, value) => this.real.max(top, value));
  }

  /** The point x + Vδ at which the active pieces are equal; null if Newton's method finds none. */
  vStep(x: Value[]): Value[] | null {
    const { vectors, V } = this;
    if (V.length === 0) return x;
    const correction = (point: Value[]): Value[] => {
      const { gaps, differences } = this.activeAt(point);
      const jacobian = differences.map((difference) => vectors.dots(V, difference));
      return vectors.combination(V, new LuFactors(vectors, jacobian).solve(gaps));
    };
    return newtonRoot(vectors, x, correction, { logScale: this.minimum.logScale, iterations: 50 });
  }

  /** Uᵀg, for the g = Σαᵢ∇fᵢ(x) that has Σαᵢ = 1 and Vᵀg = 0. On the track it is the gradient of the U-Lagrangian. */
  uGradient(x: Value[]): Value[] {
    const { vectors, V, U } = this;
    const { gradient, differences } = this.activeAt(x);
    const transposed = V.map((v) => vectors.dots(differences, v));
    const weights = new LuFactors(vectors, transposed).solve(vectors.dots(V, gradient));
    return vectors.dots(U, vectors.minus(gradient, differences, weights));
  }

  /** log₁₀‖x − x̄‖. */
  logError(x: Value[]): number {
    return this.vectors.logNorm(this.vectors.subtract(x, this.centre));
  }

  /** ∇f₀, and how the values and gradients of the other active pieces differ from those of f₀. */
  private activeAt(x: Value[]): { gradient: Value[]; gaps: Value[]; differences: Value[][] } {
    const { values, gradients } = this.pieces.evaluate(x);
    const [first, ...others] = this.minimum.solution.active;
    return {
      gradient: gradients[first],
      gaps: others.map((i) => this.real.subtract(values[i], values[first])),
      differences: others.map((i) => this.vectors.subtract(gradients[i], gradients[first])),
    };
  }
}
