import { countOf, formatNumber } from '../output/format.ts';
import type { Model, Population } from '../problem/model.ts';
import type { Problem } from '../problem/problem.ts';
import type { Solution } from '../solver/solution.ts';
import { InputError } from '../support/inputError.ts';
import { describeSet } from './describeSet.ts';
import { distanceToSet } from './distanceTo.ts';
import { findTruth } from './findTruth.ts';
import { limitLaw } from './limitLaw.ts';
import { samplesMayBend } from './samplesMayBend.ts';
import { solveTrueProblem } from './solveTrueProblem.ts';
import type { Analysis, Truth } from './truth.ts';
import { norm } from './vectors.ts';

function requireMinimiser({ name }: Problem, { status, residual }: Solution): void {
  if (status === 'unbounded') {
    throw new InputError(
      `${name}: the true problem has no minimiser. It is unbounded below, or falls towards a value that it never takes. ` +
        'Add a piece or a penalty that grows in every direction.',
    );
  }
  if (status === 'stalled') {
    throw new InputError(
      `${name}: the solver found no certificate for the true problem (residual ${formatNumber(residual, 2)}). ` +
        'Check that every piece is convex and twice differentiable, with a minimiser inside its domain, or try another "start".',
    );
  }
}

/** Checks the x* that the file declares, and takes it where it is better known than the computed one. */
function withDeclaredSolution(problem: Problem, population: Population, truth: Truth): Truth {
  const declared = problem.solution;
  if (declared === null) return truth;
  const miss = distanceToSet(truth.set, () => population.pieces)(declared);
  const sampled =
    population.method === 'reference sample' || truth.error > 1e3 * truth.resolution + 1e-4 * norm(declared);
  // Where it is only checked and not used, it may be rounded to four digits.
  if (miss > 5 * truth.error + (sampled ? 0 : 5e-4 * norm(declared) + 1e-9 * Math.min(...truth.scales.lengths))) {
    throw new InputError(
      `${problem.name}: "solution" lies ${formatNumber(miss, 2)} from X*, which is ${describeSet(truth)}, ` +
        `to within ${formatNumber(truth.error, 2)}. Correct it, or leave it out.`,
    );
  }
  if (!sampled || truth.set.span.length > 0) return truth;
  const { solution, set, resolution } = truth;
  return { ...truth, solution: { ...solution, x: declared }, set: { ...set, centre: declared }, error: resolution };
}

function caveats({ method }: Population, computed: Truth, truth: Truth): string[] {
  const { set, scales } = truth;
  const error = formatNumber(computed.error, 2);
  const source = method === 'reference sample' ? 'a reference sample' : method;
  const notes: string[] = [];
  if (truth !== computed) {
    notes.push(
      `X* is the file's "solution", taken as exact. A solve with ${source} confirms it only to about ${error}.`,
    );
  } else if (method === 'reference sample' || truth.error > 1e-6 * norm(scales.lengths)) {
    const cause =
      truth.error > 2 * truth.resolution ? `the expectations come from ${source}` : 'f is so flat around it';
    notes.push(`X* is known only to about ${error}, because ${cause}.`);
  }
  if (set.lines.length > 0) {
    notes.push(
      `Along ${countOf(set.lines.length, 'direction')} no piece changes by more than rounding, as with collinear columns, ` +
        'and distances leave that out. If the problem is only badly conditioned, centre and scale its variables.',
    );
  }
  if (truth.samplesMayBend) {
    notes.push(
      'The paper needs pieces that are convex for every value of the noise, and these are convex only on average. ' +
        'A sample that curves downward at x* or at x_N has no certificate, and counts as a failure.',
    );
  }
  if (!set.certain) {
    notes.push(
      'A piece is flat at x* but not farther out. As it is a plain function, X* may be larger than was found.',
    );
  }
  return notes;
}

/**
 * Solves the true problem, and works out its solution set, the error of that set, and the limit law.
 *
 * @throws InputError if there is no minimiser or no certificate, or if the file's `solution` is wrong.
 */
export function analyse(problem: Problem, model: Model): Analysis {
  const population = model.population();
  const minimiser = solveTrueProblem(problem, model);
  requireMinimiser(problem, minimiser);
  const computed = findTruth(population, minimiser);
  if (!Number.isFinite(computed.error)) {
    throw new InputError(
      `${problem.name}: X* cannot be located: within the error of the expectations, the true problem may have no minimiser. ` +
        'Add a piece or a penalty that grows in every direction.',
    );
  }
  const truth = withDeclaredSolution(problem, population, computed);
  truth.samplesMayBend = samplesMayBend(model, truth.solution.x);
  const law = limitLaw(model, computed);
  return {
    truth,
    method: population.method,
    setDescription: describeSet(truth),
    heavyTailReason: population.heavyTailReason(truth.solution.x),
    limitLaw: typeof law === 'string' ? null : law,
    noLimitLawReason: typeof law === 'string' ? law : null,
    notes: caveats(population, computed, truth),
  };
}
