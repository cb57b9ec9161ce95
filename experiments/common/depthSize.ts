import { sizeOnLine, type Crossing } from '../../src/simulation/pilotProbe.ts';
import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import { limits } from '../../src/support/limits.ts';
import type { Context } from '../experiment.ts';
import { scoutRoutes } from './splitting.ts';

const mostRounds = 12;
/** The largest growth of N in one round, which keeps an early, poor slope from asking for a vast sample. */
const mostGrowth = 4;

/**
 * The route to the N at which Prob{d ≥ ε} is roughly `probability`, by false position on log p from `firstGuess`.
 * If splitting cannot get that far, the last route tried, with its obstacle.
 */
export async function sizeAtDepth(
  context: Context,
  epsilon: number,
  probability: number,
  firstGuess: number,
): Promise<Route> {
  const scoutError = 1 - 0.03 * Math.log(probability);
  const origin: Crossing = { size: 0, probability: 1 };
  let above = origin;
  let below: Crossing | undefined;
  let size = Math.max(1, Math.round(firstGuess));
  for (let round = 1; ; round++) {
    const [route] = await scoutRoutes(context, [{ size, epsilon }]);
    const miss = Math.log(route.roughProbability / probability);
    if (route.obstacle !== null || Math.abs(miss) < scoutError || round === mostRounds) return route;

    const point = { size, probability: Math.min(0.5, route.roughProbability) };
    if (miss > 0) above = point;
    else below = point;
    const aim = sizeOnLine(above, below ?? origin, probability);
    const next = Math.max(1, Math.round(Math.min(aim, mostGrowth * size, limits.size)));
    if (next === size) return route;
    size = next;
  }
}
