import { describeSet } from '../geometry/describeSet.ts';
import type { Optimum } from '../geometry/optimum.ts';
import { type Regularity, regularityAt } from '../geometry/regularity.ts';
import { findTrueSolution, solveTrueProblem } from '../geometry/trueSolution.ts';
import type { ExpectationMethod, Model } from '../model/model.ts';
import type { Problem } from '../problem/problem.ts';
import type { Solution } from '../solver/solution.ts';
import { meanNormalLength, normalLengthTail } from '../statistics/normalLength.ts';
import { type LimitLaw, limitLaw } from './limitLaw.ts';

/** All that is known of the true problem. */
export interface Analysis {
  /** Where the solver ended, as `solve` reports it, and the hypotheses there. */
  minimiser: Solution;
  regularity: Regularity;
  trueSolution: Optimum;
  method: ExpectationMethod;
  /** Completes "X* is …". */
  setDescription: string;
  heavyTailReason: string | null;
  limitLaw: LimitLaw | null;
  /** Completes "The limit law does not apply: …". Null where it applies. */
  noLimitLawReason: string | null;
  /** Caveats for the user, as whole sentences. */
  notes: string[];
}

/** Solves the true problem, and works out its solution set, the error of that set, and the limit law. */
export function analyse(problem: Problem, model: Model): Analysis {
  const population = model.population();
  const minimiser = solveTrueProblem(problem, model);
  const { computed, trueSolution, notes } = findTrueSolution(problem, model, minimiser);
  const regularity = regularityAt(population.pieces, minimiser, computed.scales, computed.set.lineality);
  const law = limitLaw(model, computed, regularity);
  return {
    minimiser,
    regularity,
    trueSolution,
    method: population.method,
    setDescription: describeSet(trueSolution),
    heavyTailReason: population.heavyTailReason(trueSolution.x),
    limitLaw: typeof law === 'string' ? null : law,
    noLimitLawReason: typeof law === 'string' ? law : null,
    notes,
  };
}

// What the limit law predicts. Each is null where it does not apply.

/** E[d(x_N, X*)]. */
export function predictedDistance({ limitLaw }: Analysis, size: number): number | null {
  return limitLaw && meanNormalLength(limitLaw.variances) / Math.sqrt(size);
}

/** Prob{d(x_N, X*) ≥ ε}. A heavy tail obeys the limit law in the bulk, but not at a fixed ε as N grows. */
export function predictedTail({ limitLaw, heavyTailReason }: Analysis, size: number, epsilon: number): number | null {
  return limitLaw && heavyTailReason === null ? normalLengthTail(limitLaw.variances, epsilon * Math.sqrt(size)) : null;
}

/** The rate at which that probability falls with N, for small ε. */
export function predictedRate({ limitLaw, heavyTailReason }: Analysis, epsilon: number): number | null {
  return limitLaw && heavyTailReason === null ? epsilon ** 2 / (2 * limitLaw.variances[0]) : null;
}
