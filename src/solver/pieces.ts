/** The smooth convex functions f₀ … fₘ₋₁ whose maximum is minimised. Matrices are flat and row-major. */
export interface Pieces {
  /** n, the number of decision variables. */
  readonly dimension: number;
  /** m, the number of pieces. */
  readonly count: number;
  /** True if the Hessians are known to be the same at every x. */
  readonly isQuadratic?: boolean;
  /** Writes the m values and the m × n gradients. Outside the domain, or on overflow, they are not finite. */
  evaluate(x: Float64Array, values: Float64Array, gradients: Float64Array): void;
  /** Writes the whole symmetric n × n matrix Σ weights[i]·∇²fᵢ(x). */
  hessian(x: Float64Array, weights: Float64Array, hessian: Float64Array): void;
}

/** Pieces that can also be examined one at a time. */
export interface SeparatePieces extends Pieces {
  /** Writes ∇²fᵢ(x) for one piece, at a cost that does not grow with the number of the others. */
  hessianOf(x: Float64Array, piece: number, hessian: Float64Array): void;
}
