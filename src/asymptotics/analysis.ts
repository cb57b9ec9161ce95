import { describeSet } from '../geometry/describeSet.ts';
import type { Optimum } from '../geometry/optimum.ts';
import { type Regularity, regularityAt } from '../geometry/regularity.ts';
import { findTrueSolution, solveTrueProblem } from '../geometry/trueSolution.ts';
import type { ExpectationMethod, LostDraws, Model, NoiseTails } from '../model/model.ts';
import type { Problem } from '../problem/problem.ts';
import type { Solution } from '../solver/solution.ts';
import { meanNormalLength, normalLengthTail } from '../statistics/normalLength.ts';
import type { Claim } from '../support/claim.ts';
import { type LimitLaw, limitLaw } from './limitLaw.ts';

/** All that is known of the true problem. */
export interface Analysis extends NoiseTails {
  /** Where the solver ended, as `solve` reports it, and the hypotheses there. */
  minimiser: Solution;
  regularity: Regularity;
  trueSolution: Optimum;
  method: ExpectationMethod;
  /** Completes "X* is …". */
  setDescription: string;
  /** That every piece is convex for every value of the noise. */
  convex: Claim;
  limitLaw: LimitLaw | null;
  /** Completes "The limit law does not apply: …". Null where it applies. */
  noLimitLawReason: string | null;
  /** Caveats for the user, as whole sentences. */
  notes: string[];
}

export const dependentObservations = 'the observations of a sample are not independent';

/** Solves the true problem, and works out its solution set, the error of that set, and the limit law. */
export function analyse(problem: Problem, model: Model): Analysis {
  const minimiser = solveTrueProblem(problem, model);
  const population = model.population();
  const { computed, trueSolution, convex, notes } = findTrueSolution(problem, model, minimiser);
  const regularity = regularityAt(population.pieces, minimiser, computed.scales, computed.set.lineality);
  const law = model.sampling === 'iid' ? limitLaw(model, computed, regularity) : dependentObservations;
  const tails = population.tails(trueSolution.x);
  return {
    minimiser,
    regularity,
    trueSolution,
    method: population.method,
    setDescription: describeSet(trueSolution),
    convex,
    ...tails,
    limitLaw: typeof law === 'string' ? null : law,
    noLimitLawReason: typeof law === 'string' ? law : null,
    notes: [
      ...notes,
      ...designNotes(model),
      ...(model.distributions ? unprovedNotes(tails) : []),
      ...lostNotes(model.lostDraws()),
    ],
  };
}

/** For formulas, of which the rules decide nearly all. The manual says that the other kinds are only tried. */
function unprovedNotes({ finite, lightTails }: NoiseTails): string[] {
  if (finite.verdict === 'not proved') return [`It is not proved that the expectations are finite: ${finite.reason}.`];
  return lightTails.verdict === 'not proved'
    ? [`It is not proved that the tails are light: ${lightTails.reason}.`]
    : [];
}

const designNotes = ({ sampling }: Model): string[] =>
  sampling === 'iid'
    ? []
    : [
        `The paper takes the observations to be independent, and under --sampling ${sampling} they are not. So the limit law, the exact rate and the file's exact tail are left empty, and deep-tail does not apply.`,
      ];

const lostNotes = (lost: LostDraws | null): string[] =>
  lost ? [`Some samples have no solution, and count as failures: ${lost.cause}.`] : [];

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
