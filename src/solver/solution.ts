/** `unbounded` means that there is no minimiser: f falls without limit, or towards a value that it never takes. */
export type SolveStatus = 'optimal' | 'unbounded' | 'stalled';

/** A solve's answer with its certificate. */
export interface Solution {
  status: SolveStatus;
  x: number[];
  value: number;
  /** Every piece that attains the maximum, counted from 0, those with a zero multiplier too. */
  active: number[];
  /** A point α of the simplex with Σαᵢ∇fᵢ(x) ≈ 0, aligned with `active`. */
  multipliers: number[];
  dimV: number;
  dimU: number;
  iterations: number;
  /** The larger of ‖Σαᵢ∇fᵢ‖ and Σαᵢ(f − fᵢ). */
  residual: number;
}

/** Where a solve begins. The multipliers of a nearby problem's solution make it a warm start. */
export interface Start {
  x: ArrayLike<number>;
  active?: readonly number[];
  multipliers?: readonly number[];
}
