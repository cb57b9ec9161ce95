import type { Model } from '../problem/model.ts';
import type { Problem } from '../problem/problem.ts';
import { requireConvex } from '../problem/requireConvex.ts';
import type { Solution } from '../solver/solution.ts';
import { solve } from '../solver/solve.ts';
import { InputError } from '../support/inputError.ts';
import { evaluateAt } from './evaluateAt.ts';

/** A check of convexity costs a Hessian for each piece, so a long path is checked at this many points. */
const mostChecks = 8;

/**
 * Minimises the maximum of the expectations. A problem with no minimiser, or no certificate, shows in the status.
 *
 * @throws InputError for a start outside the domain, or a piece that is not convex where the solver goes.
 */
export function solveTrueProblem(problem: Problem, model: Model, start: readonly number[] = problem.start): Solution {
  const { pieces } = model.population();
  const { values, gradients } = evaluateAt(pieces, start);
  const outside = values.findIndex((value, piece) => ![value, ...gradients[piece]].every(Number.isFinite));
  if (outside >= 0) {
    const point = problem.variables.map((name, j) => `${name} = ${start[j]}`);
    throw new InputError(
      `${problem.name}: ${problem.pieceNames[outside]} has no finite ${Number.isFinite(values[outside]) ? 'gradient' : 'value'} ` +
        `at the start (${point.slice(0, 8).join(', ')}${point.length > 8 ? ', …' : ''}). ` +
        'Give a "start" inside the domain of every piece, at which none overflows.',
    );
  }

  const path: number[][] = [];
  const solution = solve(pieces, { x: start }, (x) => path.push([...x]));
  const stride = Math.ceil(path.length / mostChecks);
  path.forEach((x, index) => {
    if (index % stride === 0 || index === path.length - 1) requireConvex(problem, pieces, x);
  });
  return solution;
}
