import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import { limits } from '../../src/support/limits.ts';
import type { Context } from '../experiment.ts';
import { scoutRoutes } from './splitting.ts';

const mostRounds = 12;
/** The largest change of N in one round, which keeps an early, poor slope from asking for a vast sample. */
const mostGrowth = 4;

/**
 * The route to the N at which Prob{d ≥ ε} is roughly `probability`, by the secant method on log p from `firstGuess`.
 * If splitting cannot get that far, the last route tried, with its obstacle.
 */
export async function sizeAtDepth(
  context: Context,
  epsilon: number,
  probability: number,
  firstGuess: number,
): Promise<Route> {
  const goal = Math.log(probability);
  let last = { size: 0, logProbability: 0 };
  let size = Math.max(1, Math.round(firstGuess));
  for (let round = 1; ; round++) {
    const [route] = await scoutRoutes(context, [{ size, epsilon }]);
    const logProbability = Math.log(route.roughProbability);
    const near = Math.abs(logProbability - goal) < 1 + 0.03 * Math.abs(goal);
    if (route.obstacle !== null || near || round === mostRounds) return route;

    // Between near sizes the slope is mostly noise, so the anchor stays well behind.
    const anchor = last.size < 0.7 * size ? last : { size: 0, logProbability: 0 };
    const slope = Math.max(Number.MIN_VALUE, (anchor.logProbability - logProbability) / (size - anchor.size));
    const aim = Math.max(size / mostGrowth, Math.min(size * mostGrowth, size + (logProbability - goal) / slope));
    const next = Math.max(1, Math.min(limits.size, Math.round(aim)));
    if (next === size) return route;
    last = size > last.size / 0.7 && next > size / 0.7 ? { size, logProbability } : anchor;
    size = next;
  }
}
