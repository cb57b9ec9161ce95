// What one observation adds to the optimality conditions of a point:
//
//     T(ξ) = [ Σαᵢ∇fᵢ(x, ξ) ;  fᵢ(x, ξ) − f₀(x, ξ) for each active i after the first, f₀ ].
//
// Its mean is 0 at a solution. The limit law needs its covariance, and the exact rate its cumulants.

import type { FirstOrder } from '../solver/pieces.ts';
import type { KktPoint } from '../solver/solution.ts';

/** A sum that cancels to this share of its terms is 0. */
const cancelled = 1e-11;

export const conditionCount = ({ x, active }: KktPoint): number => x.length + active.length - 1;

/** Writes the share of T that comes from the pieces `first`, `first` + 1, …, from `out[offset]` on. */
export function writeConditions(
  { values, gradients }: FirstOrder,
  { x, active, multipliers }: KktPoint,
  first: number,
  out: Float64Array,
  offset = 0,
): void {
  const [n, count] = [x.length, values.length];
  for (let j = 0; j < n; j++) {
    let [net, size] = [0, 0];
    for (let k = 0; k < active.length; k++) {
      const piece = active[k] - first;
      if (piece < 0 || piece >= count) continue;
      const term = multipliers[k] * gradients[piece * n + j];
      net += term;
      size += Math.abs(term);
    }
    out[offset + j] = Math.abs(net) < cancelled * size ? 0 : net;
  }
  let base = 0;
  for (let k = 0; k < active.length; k++) {
    const piece = active[k] - first;
    const value = piece < 0 || piece >= count ? 0 : values[piece];
    const isCancelled = Math.abs(value - base) < cancelled * (Math.abs(value) + Math.abs(base));
    if (k === 0) base = value;
    else out[offset + n + k - 1] = isCancelled ? 0 : value - base;
  }
}

export function conditionsOf(pieces: FirstOrder, point: KktPoint, first = 0): number[] {
  const conditions = new Float64Array(conditionCount(point));
  writeConditions(pieces, point, first, conditions);
  return [...conditions];
}
