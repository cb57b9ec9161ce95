import type { Truth } from '../theory/truth.ts';

/**
 * A distance counts as reaching ε when it is at least this. With discrete noise d = ε really happens, and the computed
 * d then falls on either side of ε. The allowance covers the solver's accuracy and the spacing of doubles near x*.
 */
export function threshold(epsilon: number, truth: Truth): number {
  const magnitude = Math.max(...truth.solution.x.map(Math.abs));
  const allowance = 1e-6 * epsilon + 16 * Number.EPSILON * magnitude;
  return epsilon - Math.min(allowance, 1e-3 * epsilon);
}
