import { exceedanceTask } from '../../src/simulation/exceedanceTask.ts';
import { defaultReplications } from '../../src/simulation/pilot.ts';
import { replicationCost } from '../../src/simulation/replications.ts';
import { scoutRoutes, splitMeasurement, splittingBatch } from '../common/splitting.ts';
import { countedTail, type TailMeasurement } from '../common/tailResults.ts';
import type { Context } from '../experiment.ts';
import { leastExceedances, type Search } from './planSearch.ts';

/** Every shard leaves the confirmation to the merge, so it must stay small. */
const mostFreshReplications = 10_000_000;

export function windowOf({ window, routes }: Search): number[] {
  return [...window, ...routes.map(({ size }) => size)];
}

/** Runs every search's survey and window. Survey sizes inside a window give way to it. */
export async function measureSearches(context: Context, searches: readonly Search[]): Promise<TailMeasurement[]> {
  const { engine, model, settings } = context;
  const requests = searches.flatMap((search) => {
    const window = windowOf(search);
    return [
      ...search.survey.filter(({ size }) => size < Math.min(...window) || size > Math.max(...window)),
      ...search.window.map((size) => ({ size, replications: search.replications })),
    ].map(({ size, replications }) => ({
      parameters: { size, epsilon: [search.epsilon] },
      units: replications,
      cost: replicationCost(model, size),
    }));
  });
  const routes = searches.flatMap((search) => search.routes);
  // The curve through a window pools its sizes, so each needs only half the effort of an estimate that stands alone.
  const effort = Math.max(...searches.map(({ replications }) => replications)) / 2;
  const [counts, repeats] = await engine.measure(
    'Replications',
    { task: exceedanceTask, requests },
    splittingBatch(routes, effort),
  );
  return [
    ...requests.flatMap(({ parameters }, index) => countedTail([parameters.size], parameters.epsilon, [counts[index]])),
    ...routes.map((route, index) => splitMeasurement(route, repeats[index], settings.confidence)),
  ].sort((left, right) => left.size - right.size);
}

/** Measures the probability at the chosen size again, on streams that played no part in choosing it. */
export async function confirm(context: Context, search: Search, size: number, alpha: number): Promise<TailMeasurement> {
  const { engine, model, settings } = context;
  const { epsilon } = search;
  const [label, purpose] = ['Confirming with fresh replications', 'confirmation'];
  const replications = Math.min(search.replications, defaultReplications(model, [size], mostFreshReplications));
  if (alpha < 0.01 && alpha * replications < leastExceedances) {
    const [route] = await scoutRoutes(context, [{ size, epsilon }]);
    if (route.obstacle === null) {
      const [tally] = await engine.pilot(label, splittingBatch([route], replications, purpose));
      return splitMeasurement(route, tally, settings.confidence);
    }
  }
  const requests = [{ parameters: { size, epsilon: [epsilon], purpose }, units: replications }];
  return countedTail([size], [epsilon], await engine.pilot(label, { task: exceedanceTask, requests }))[0];
}
