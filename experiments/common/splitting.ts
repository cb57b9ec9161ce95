import { extremeShift } from '../../src/simulation/splitting/extremeShift.ts';
import { scoutTask, type Route, type Target } from '../../src/simulation/splitting/scoutTask.ts';
import {
  splittingTask,
  type SplittingParameters,
  type SplittingTally,
} from '../../src/simulation/splitting/splittingTask.ts';
import type { Batch } from '../../src/simulation/task.ts';
import { poolRepeats } from '../../src/statistics/poolRepeats.ts';
import type { Context } from '../experiment.ts';
import type { TailMeasurement } from './tailResults.ts';

/** As many replications as buy one repeat of splitting, so that `--replications` sets the precision of both methods. */
const replicationsPerRepeat = 5_000;
const fewestRepeats = 8;

/**
 * The first half of a splitting estimate: a pilot that finds a route to each (N, ε), and a rough probability. A route
 * with an `obstacle` gives no number.
 */
export async function scoutRoutes(context: Context, targets: readonly Target[]): Promise<Route[]> {
  const requests = targets.map(({ size, epsilon }) => ({ parameters: { size, epsilon }, units: 1, cost: size }));
  const routes = await context.engine.pilot('Scouting the far tail', { task: scoutTask, requests });
  const checked: Route[] = [];
  for (const route of routes) {
    checked.push({ ...route, obstacle: (await heavyTailObstacle(context, route)) ?? route.obstacle });
  }
  return checked;
}

/**
 * Splitting climbs by many small changes. A heavy tail can also exceed by one huge observation, which no repeat would
 * meet, so that all would agree on too small a number. That way is negligible only if an observation a hundred times
 * rarer than the event moves the solution by a small part of ε.
 */
async function heavyTailObstacle(context: Context, route: Route): Promise<string | null> {
  const { truth, heavyTailReason } = context.analysis();
  if (heavyTailReason === null) return null;
  const { size, epsilon, roughProbability } = route;
  const enough = epsilon / 4;
  const shift = await extremeShift(context.problem, truth, { size, rarity: roughProbability / (100 * size), enough });
  return shift > enough ? `it stalls on a heavy tail, where one huge observation can decide: ${heavyTailReason}` : null;
}

/** The second half: independent repeats along routes that have no obstacle. */
export function splittingBatch(
  routes: readonly Route[],
  replications: number,
  purpose = 'main',
): Batch<SplittingParameters, SplittingTally> {
  const units = Math.max(fewestRepeats, Math.round(replications / replicationsPerRepeat));
  const requests = routes.map(({ size, epsilon, steps }) => ({
    parameters: { size, epsilon, steps, purpose },
    units,
    // In random draws, like that of a replication; it only paces the progress bar.
    cost: steps.reduce((total, { moves, redraws }) => total + moves * (500 + 6 * redraws), 0),
  }));
  return { task: splittingTask, requests };
}

export interface SplitMeasurement extends TailMeasurement {
  /** Why there is no point; null if there is one. */
  refusal: string | null;
}

/** The estimate that a route's repeats give. Its replications are the SAA problems that they solved. */
export function splitMeasurement(
  { size, epsilon }: Target,
  tally: SplittingTally,
  confidence: number,
): SplitMeasurement {
  const pooled = poolRepeats(tally.estimates, confidence);
  const counts = { size, epsilon, replications: tally.solves, failures: tally.failures };
  if ('refusal' in pooled) return { ...counts, point: null, refusal: pooled.refusal };
  return { ...counts, point: { size, ...pooled.estimate }, refusal: null };
}
