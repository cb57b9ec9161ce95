import { roundLadder, roundSteps } from '../../src/numerics/roundNumbers.ts';
import type { Pilot } from '../../src/simulation/pilotProbe.ts';
import { sizeAt, sizesAlong, traceDescent } from '../../src/simulation/pilotSizes.ts';
import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import { sizeAtDepth } from '../common/depthSize.ts';
import { scoutRoutes } from '../common/splitting.ts';
import type { Context } from '../experiment.ts';
import { usualReplications } from './chooseEffort.ts';

export interface Plan {
  /** One for each size, ascending. */
  routes: Route[];
  /** The route that was meant to reach the depth, if an obstacle barred it. */
  barred: Route | null;
}

const evenSizes = 9;

/** The sizes for one ε, given or else chosen to reach `depth`, each with its route. */
export async function planDescent(context: Context, pilot: Pilot, epsilon: number, depth: number): Promise<Plan> {
  const scout = (sizes: number[]): Promise<Route[]> =>
    scoutRoutes(
      context,
      [...new Set(sizes)].sort((left, right) => left - right).map((size) => ({ size, epsilon })),
    );
  if (context.settings.sizes) return { routes: await scout(context.settings.sizes), barred: null };

  const descent = await traceDescent(pilot, epsilon);
  const last = await sizeAtDepth(context, epsilon, depth, sizeAt({ ...descent, heavy: false }, depth));
  if (last.obstacle !== null) {
    // As far as plain replications go, and then as far as splitting does.
    const plain = sizesAlong(descent, descent.top.size, context.settings.replications ?? usualReplications);
    const reach = plain[plain.length - 1];
    const routes = await scout([...plain, ...evenlyUpTo(last.size).filter((size) => size > 1.2 * reach)]);
    return { routes: routes.filter(({ size, obstacle }) => size <= reach || obstacle === null), barred: last };
  }

  // The scout's probability is rough, so the sizes go a little further than it asks.
  const even = evenlyUpTo((last.size * (1.02 * Math.log(depth) - 1)) / Math.min(-1, Math.log(last.roughProbability)));
  // A few precise points near the top fix the factor N^γ, and with it the rate.
  const early: number[] = [];
  for (const size of roundSteps(1.3 * descent.top.size, 1 / 2)) {
    if (size > 0.85 * even[Math.min(1, even.length - 1)]) break;
    if (Math.abs(size / even[0] - 1) > 0.15) early.push(size);
  }
  return { routes: await scout([...early, ...even]), barred: null };
}

/** About ten multiples of a round number, the last of them at least `greatest`. */
function evenlyUpTo(greatest: number): number[] {
  const spacing = roundLadder(1, greatest / evenSizes).findLast(Number.isInteger) ?? 1;
  return Array.from({ length: Math.ceil(greatest / spacing) }, (_, index) => (index + 1) * spacing);
}
