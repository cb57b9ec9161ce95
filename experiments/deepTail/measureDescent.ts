import { exceedanceTask } from '../../src/simulation/exceedanceTask.ts';
import { replicationCost } from '../../src/simulation/replications.ts';
import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import { splitMeasurement, splittingBatch, type SplitMeasurement } from '../common/splitting.ts';
import { countedTail, type TailMeasurement } from '../common/tailResults.ts';
import type { Context } from '../experiment.ts';
import { crossCheck, type CrossCheck } from './crossCheck.ts';

interface Measurements {
  plain: TailMeasurement[];
  split: SplitMeasurement[];
  checks: CrossCheck[];
}

/** The least probability for which plain replications serve: they are then expected to meet 50 exceedances. */
export function plainFloor(replications: number): number {
  return Math.min(0.05, 50 / replications);
}

/** On a heavy tail that bars splitting, the scout's probability means little, and plain replications at least bound it. */
export function takesPlain(context: Context, route: Route, replications: number): boolean {
  const barredByHeavyTail = route.obstacle !== null && context.analysis().heavyTailReason !== null;
  return barredByHeavyTail || route.roughProbability >= plainFloor(replications);
}

/** Plain replications where they suffice and splitting beyond. Both run at the last plain size, as a check. */
export async function measureDescent(
  context: Context,
  routes: readonly Route[],
  replications: number,
): Promise<Measurements> {
  const { engine, model, settings } = context;
  const isPlain = (route: Route): boolean => takesPlain(context, route, replications);
  const plainRoutes = routes.filter(isPlain);
  const deepRoutes = routes.filter((route) => !isPlain(route) && route.obstacle === null);
  const overlaps = [...new Set(deepRoutes.map(({ epsilon }) => epsilon))].flatMap(
    (epsilon) => plainRoutes.findLast((route) => route.epsilon === epsilon && route.obstacle === null) ?? [],
  );

  const requests = plainRoutes.map(({ size, epsilon }) => ({
    parameters: { size, epsilon: [epsilon] },
    units: replications,
    cost: replicationCost(model, size),
  }));
  const [counts, repeats, overlapRepeats] = await engine.measure(
    'Replications and splitting',
    { task: exceedanceTask, requests },
    splittingBatch(deepRoutes, replications),
    splittingBatch(overlaps, replications),
  );

  const plain = plainRoutes.flatMap(({ size, epsilon }, index) => countedTail([size], [epsilon], [counts[index]]));
  const checks = overlaps.flatMap((route, index) => {
    const { point } = splitMeasurement(route, overlapRepeats[index], settings.confidence);
    const counted = plain[plainRoutes.indexOf(route)].point;
    return (point && counted && crossCheck(route.epsilon, counted, point, settings.confidence)) ?? [];
  });
  const split = routes
    .filter((route) => !isPlain(route))
    .map((route): SplitMeasurement => {
      const { size, epsilon, obstacle } = route;
      if (obstacle !== null) return { size, epsilon, replications: 0, failures: 0, point: null, refusal: obstacle };
      const measurement = splitMeasurement(route, repeats[deepRoutes.indexOf(route)], settings.confidence);
      const contradicted = checks.some((check) => check.epsilon === epsilon && !check.agree);
      return contradicted ? { ...measurement, point: null, refusal: 'it disagrees with plain sampling' } : measurement;
    });
  return { plain, split, checks };
}
