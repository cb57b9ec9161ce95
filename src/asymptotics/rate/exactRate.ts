// The exponent of Theorem 3. By Sanov's theorem (Dembo and Zeitouni 1998, §6.2), I(ε) is the least relative entropy
// KL(Q‖P) among the laws Q whose problem has a solution at the distance ε from X*. The best Q is a tilt.

import { sharedLineality } from '../../geometry/trueSolution.ts';
import type { Model } from '../../model/model.ts';
import type { Tilting } from '../../model/tilt/tilt.ts';
import { difference, norm } from '../../numerics/vectors.ts';
import { formatNumber } from '../../output/format.ts';
import type { RateRow } from '../../output/rows.ts';
import type { Start } from '../../solver/solution.ts';
import { solve } from '../../solver/vuSolver.ts';
import { once } from '../../support/collections.ts';
import type { Analysis } from '../analysis.ts';
import { descend, type Descent } from './descent.ts';
import { checkedMiss, type Miss, ruleError } from './miss.ts';
import { Shell } from './shell.ts';
import type { Candidate, Search, Tilted } from './slide.ts';
import { Starts } from './starts.ts';

export interface ExactRate extends Omit<RateRow, 'rate_predicted'> {
  /** Ascending by rate. */
  misses: Miss[];
}

/** Is told what share of the work is done. It may yield, or throw to stop the search. */
type Report = (fraction: number) => Promise<void>;

/**
 * In operations, for one ε: under a second for the starts that can be spared, and a minute for those that cannot. A long
 * list of values shares the spare operations of a few, as each search starts from the last one's minima.
 */
const budget = { spare: 2.5e8, essential: 3e10, valuesWithSpare: 8 };
/** Minima are kept up to this multiple of the least, and their neighbours are tried up to that one. */
const relevant = { kept: 20, explored: 3 };
/** Two minima with the same S are one if they are nearer than this share of ε. */
const sameMinimum = 0.03;
/** Rates that differ by this share are the same, as along a flat valley. */
export const sameRate = 1e-4;
/** Of minima with the same rate, the neighbours of so many are tried. */
const mostTiedExplored = 2;
/** A rate with a larger error, as a share of itself, is not given. */
const mostError = 0.1;
/** A rule holds all that the noise can do if one that reaches less far changes Λ by only this share. */
const saturated = 1e-3;
/** Of the ways in which a tail is heavy, so many are followed. */
const mostHeavyWays = 40;

/**
 * The rate of Prob{d(x_N, X*) ≥ ε}, where that of `exact` is for D(X_N, X*). They differ only if a miss leaves the
 * solver a nearer solution to choose.
 */
export function forSolversChoice(exact: ExactRate): ExactRate {
  const { misses, rate } = exact;
  if (!rate || misses.some((miss) => miss.isForced && miss.rate < (1 + sameRate) * rate)) return exact;
  const reason = `some solution misses at the rate ${formatNumber(rate)}, but the solver's x_N may miss less often`;
  return { ...exact, status: 'unknown', rate: null, error: null, reason };
}

const valueOf = ({ end }: Descent): number => end.dual.value;
const byValue = (left: Descent, right: Descent): number => valueOf(left) - valueOf(right);

function isSame({ epsilon }: Shell, left: Candidate, right: Candidate): boolean {
  const levelOf = ({ active, level }: Candidate): string => active.slice(0, level).sort().join();
  return norm(difference(left.x, right.x)) < sameMinimum * epsilon && levelOf(left) === levelOf(right);
}

function obstacle(model: Model, { trueSolution }: Analysis): string | null {
  const { set, samplesMayBend } = trueSolution;
  // A single quadratic turns flat on its way to bending, and then it has solutions at every distance.
  const isOneQuadratic = model.pieceCount === 1 && model.population().pieces.isQuadratic;
  if (samplesMayBend && !isOneQuadratic) return 'a sample can fail to be convex, and then it has no certificate';
  if (sharedLineality(trueSolution, model).length < set.lineality.length) {
    return 'the noise tilts a direction along which X* is flat';
  }
  return set.generators?.rays.length ? 'X* has no end' : null;
}

/** Computes I(ε). The search at each ε starts from the minima at the one before, among other places. */
export class ExactRates {
  private readonly tilting: () => Tilting | null = once(() => this.model.tilting(this.analysis.trueSolution));
  private readonly obstacle: () => string | null = once(() => obstacle(this.model, this.analysis));
  readonly starts: () => Starts = once(() => new Starts(this.model, this.analysis));
  private earlier: Miss[] = [];
  private spare = budget.spare;

  constructor(
    private readonly model: Model,
    private readonly analysis: Analysis,
  ) {}

  /** For ascending values of ε. */
  async over(epsilons: readonly number[], report: Report): Promise<ExactRate[]> {
    const rates: ExactRate[] = [];
    this.spare = budget.spare * Math.min(1, budget.valuesWithSpare / epsilons.length);
    let done = 0;
    for (const epsilon of epsilons) {
      rates.push(
        await this.at(epsilon, (share) => report((done = Math.max(done, (rates.length + share) / epsilons.length)))),
      );
    }
    return rates;
  }

  private async at(epsilon: number, report: Report): Promise<ExactRate> {
    const answer = (status: RateRow['status'], reason: string): ExactRate => {
      const value = status === 'zero' ? 0 : null;
      return { epsilon, status, rate: value, error: value, reason, misses: [] };
    };
    const tilting = this.tilting();
    if (!tilting) return answer('unknown', 'the pieces are plain functions, whose tails cannot be known');
    const shell = new Shell(epsilon, this.analysis.trueSolution.set, this.model.population().pieces);
    const culprit = this.heavyCulprit(tilting, shell);
    if (culprit)
      return answer('zero', `the tail under ${culprit} is so heavy that one observation moves the solution by ε`);
    const hindrance = this.obstacle();
    if (hindrance) return answer('unknown', hindrance);

    const search = { shell, tiltsAt: tilting.coarse, meter: { spent: 0 } };
    const { descents, isComplete } = await this.explore(search, report);
    const { misses, doubt } = await this.confirm(tilting, search, descents, report);
    const [least] = misses;
    const bound = least ? `, though it is at most ${formatNumber(least.rate + least.error)}` : '';
    if (!isComplete) return answer('unknown', `the problem is too large for the search to finish${bound}`);
    const { heavyTailReason } = this.analysis;
    if (doubt && heavyTailReason !== null) {
      return answer('unknown', `${heavyTailReason}, yet no single observation was found that moves the solution by ε`);
    }
    if (doubt) return answer('unknown', `${doubt}${bound}`);
    if (!least && this.starts().wasReached(epsilon)) {
      return answer('unknown', 'some samples miss by ε or have no solution, but no tilt was found that does');
    }
    if (!least)
      return answer('infinite', 'no law on the values that the noise takes was found to move the solution so far');
    this.earlier = misses;
    return { epsilon, status: 'computed', rate: least.rate, error: least.error, reason: '', misses };
  }

  /** The variables of which one far observation, at no cost in entropy, moves the solution by ε. */
  private heavyCulprit(tilting: Tilting, shell: Shell): string | null {
    const { trueSolution, lightTails } = this.analysis;
    if (lightTails.verdict !== 'fails') return null;
    let tried = 0;
    for (const { culprit, problems } of tilting.farObservations(trueSolution.x)) {
      let start: Start = trueSolution;
      for (const pieces of problems) {
        const solution = solve(pieces, start);
        if (solution.status === 'stalled') continue;
        if (solution.status === 'unbounded' || shell.distance(solution.x) >= shell.epsilon) return culprit;
        start = solution;
      }
      if (++tried === mostHeavyWays) break;
    }
    return null;
  }

  /** Descends from every start that the budget allows, under the coarse rule. */
  private async explore(search: Search, report: Report): Promise<{ descents: Descent[]; isComplete: boolean }> {
    const { shell, meter } = search;
    const starts = this.starts();
    const [descents, minima] = [[] as Descent[], [] as Descent[]];
    const least = (): number => Math.min(...minima.map(valueOf));
    const isNeedless = ({ point, dual }: Tilted): boolean =>
      dual.value > relevant.kept * least() || minima.some(({ end }) => isSame(shell, end.point, point));

    const earlier = this.earlier.filter(({ rate }, k) => k === 0 || rate > (1 + sameRate) * this.earlier[k - 1].rate);
    const [essential, further] = [starts.essential(shell, earlier), starts.further(shell)];
    for (let done = 0; essential.length > 0 || (further.length > 0 && meter.spent < this.spare); done++) {
      if (meter.spent > budget.essential) return { descents, isComplete: false };
      await report(done / (done + essential.length + further.length + 1));
      const descent = descend(search, { point: (essential.shift() ?? further.shift()) as Candidate }, isNeedless);
      if (!descent || descent.status === 'stopped') continue;
      descents.push(descent);
      if (descent.status !== 'minimum') continue;
      const value = valueOf(descent);
      const ties = minima.filter((other) => Math.abs(valueOf(other) / value - 1) < sameRate).length;
      if (ties < mostTiedExplored && value < relevant.explored * least()) {
        if (value < least()) essential.push(...starts.around(descent.end.point));
        else further.unshift(...starts.around(descent.end.point));
      }
      minima.push(descent);
    }
    return { descents, isComplete: true };
  }

  /** The minima under the fine rule, checked. `doubt` says why one below the least of them could not be. */
  private async confirm(
    tilting: Tilting,
    coarse: Search,
    descents: Descent[],
    report: Report,
  ): Promise<{ misses: Miss[]; doubt: string | null }> {
    const { shell } = coarse;
    const search = { shell, tiltsAt: tilting.fine, meter: { spent: 0 } };
    const [misses, seen] = [[] as Miss[], [] as Candidate[]];
    const doubts =
      descents.length === 0
        ? [{ value: 0, reason: 'no point at the distance ε lies in the domain of the pieces' }]
        : [];
    const least = (): number => Math.min(...misses.map(({ rate }) => rate));
    for (const rough of descents.toSorted(byValue)) {
      const isSpare = valueOf(rough) > least() * (tilting.fine === tilting.coarse ? 1 : 1 + mostError);
      if (valueOf(rough) > relevant.kept * least() || (isSpare && search.meter.spent > this.spare)) break;
      if (seen.some((point) => isSame(shell, point, rough.end.point))) continue;
      await report(1);
      const { point, dual } = rough.end;
      const start = { point, theta: rough.status === 'minimum' ? dual.theta : undefined };
      const descent =
        tilting.fine === tilting.coarse
          ? rough
          : (descend(search, start, () => false) ?? { ...rough, status: 'stalled' as const });
      if (seen.some((other) => isSame(shell, other, descent.end.point))) continue;
      if (descent.status !== 'stalled') seen.push(point, descent.end.point);
      const outcome = this.judge(tilting, search, descent);
      if (typeof outcome === 'string') doubts.push({ value: valueOf(descent), reason: outcome });
      else if (outcome) misses.push(outcome);
    }
    misses.sort((left, right) => left.rate - right.rate);
    return { misses, doubt: doubts.find(({ value }) => value < (1 - sameRate) * least())?.reason ?? null };
  }

  /** A miss, or null for a dead end, or why it is in doubt. */
  private judge(tilting: Tilting, { shell, meter }: Search, { status, end }: Descent): Miss | string | null {
    const tooFar = 'the likeliest miss lies farther out in the tails than quadrature resolves';
    if (status === 'unreachable') return ruleError(tilting, end, meter) < saturated * end.dual.value ? null : tooFar;
    if (status !== 'minimum') return 'a descent did not converge';
    const { verdict } = tilting.isFinite(end.point, end.dual.theta);
    if (verdict === 'fails' || (verdict === 'not proved' && this.analysis.heavyTailReason !== null)) return tooFar;
    const miss = checkedMiss(end, this.analysis, tilting, shell, meter);
    if (!miss) return 'the solver did not confirm the least minimum that was found';
    return miss.error < mostError * miss.rate
      ? miss
      : `it can be computed only roughly, as about ${formatNumber(miss.rate, 1)}`;
  }
}
