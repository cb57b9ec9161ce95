import type { Pieces } from './pieces.ts';
import type { Solution, Start } from './solution.ts';
import { VuSolver } from './vuSolver.ts';

/** Minimises the maximum of the pieces once. For many solves of the same size, keep one `VuSolver`. */
export function solve(pieces: Pieces, start: Start, onIterate?: (x: Float64Array) => void): Solution {
  const solver = new VuSolver(pieces);
  solver.minimise(start, onIterate);
  return solver.solution();
}
