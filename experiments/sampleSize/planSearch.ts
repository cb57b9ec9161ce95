import { unevenSteps } from '../../src/numerics/roundNumbers.ts';
import { defaultReplications } from '../../src/simulation/pilot.ts';
import {
  affordableReplications,
  findCrossing,
  findDescent,
  sizeOnLine,
  type Pilot,
} from '../../src/simulation/pilotProbe.ts';
import { measureSawtooth } from '../../src/simulation/pilotSawtooth.ts';
import { sizeAt, sizesAlong, traceDescent, type Descent } from '../../src/simulation/pilotSizes.ts';
import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import { sizeAtDepth } from '../common/depthSize.ts';
import { scoutRoutes } from '../common/splitting.ts';
import type { Context } from '../experiment.ts';

/** Where to measure, to find the N from which on Prob{d ≥ ε} ≤ α for one ε. */
export interface Search {
  epsilon: number;
  /** At each size of the window, and for the confirmation. */
  replications: number;
  /** Sizes along the whole tail, which give the picture and the verdict. */
  survey: { size: number; replications: number }[];
  /** Sizes close around the answer, for plain replications. */
  window: number[];
  /** The same for splitting, where α is too small for those. */
  routes: Route[];
  /** Why splitting could not stand in. */
  obstacle: string | null;
  sawtooth: number;
}

/** Plain replications serve where they are expected to meet this many exceedances. */
export const leastExceedances = 30;
/** A pilot of plain replications cannot find a level below this. */
const leastPlainAlpha = 2e-4;

export async function planSearch(context: Context, pilot: Pilot, epsilon: number, alpha: number): Promise<Search> {
  const { model, settings } = context;
  const nothing = { epsilon, window: [], routes: [], obstacle: null };
  if (settings.sizes) {
    const { sizes, replications = defaultReplications(model, sizes) } = settings;
    const sawtooth = await measureSawtooth(pilot, epsilon, sizes[0], Math.min(3 * sizes[0], sizes[sizes.length - 1]));
    return { ...nothing, replications, sawtooth, survey: sizes.map((size) => ({ size, replications })) };
  }

  const descent = await traceDescent(pilot, epsilon);
  const sawtooth = await measureSawtooth(pilot, epsilon, descent.top.size, descent.middle.size);
  const affordable = defaultReplications(model, Array<number>(12).fill(sizeAt(descent, alpha)));
  const replications = settings.replications ?? Math.max(affordable, alpha < 1e-3 ? 0 : Math.ceil(50 / alpha));
  const survey = (count: number): Search['survey'] =>
    sizesAlong(descent, descent.top.size, count).map((size) => ({ size, replications: count }));
  const search = {
    ...nothing,
    replications,
    sawtooth,
    survey: survey(Math.min(replications, Math.max(1000, Math.ceil(replications / 10)))),
  };

  const plainServes = alpha * replications >= leastExceedances || alpha >= 0.01;
  let obstacle: string | null = null;
  if (!plainServes || alpha < leastPlainAlpha) {
    const routes = await splittingWindow(context, descent, { epsilon, alpha, sawtooth });
    obstacle = routes.find((route) => route.obstacle !== null)?.obstacle ?? null;
    if (obstacle === null) return { ...search, routes };
  }
  if (plainServes) return { ...search, window: await plainWindow(pilot, descent, { epsilon, alpha, sawtooth }) };
  return { ...search, obstacle, survey: survey(replications) };
}

interface Goal {
  epsilon: number;
  alpha: number;
  sawtooth: number;
}

/** From where the odds of an exceedance are twice those of α to where they are half, and on past the last tooth. */
async function plainWindow(pilot: Pilot, descent: Descent, { epsilon, alpha, sawtooth }: Goal): Promise<number[]> {
  const shifted = (logOdds: number): number => 1 / (1 + (1 / alpha - 1) * Math.exp(-logOdds));
  const [high, low] = [shifted(0.8), shifted(-0.8 - 4 * sawtooth)];
  let [first, last] = [0.7 * sizeAt(descent, high), 1.5 * sizeAt(descent, low)];
  if (low * affordableReplications(pilot, last) >= 5) {
    const start = await findDescent(pilot, epsilon, high);
    first = start.probability < alpha ? 1 : start.size;
    last = (await findCrossing(pilot, epsilon, low, start.size)).size;
  }
  const [from, to] = [Math.max(1, Math.floor(first) - 1), Math.ceil(last) + 2];
  // Only running every size finds the very last tooth above α.
  if (sawtooth > 0) return unevenSteps(from, to, to - from < 120 ? 120 : 40);
  return unevenSteps(from, to, 10);
}

/** Splitting's scout knows the probability only roughly, so this window spans a factor of 30 to either side of α. */
async function splittingWindow(
  context: Context,
  descent: Descent,
  { epsilon, alpha, sawtooth }: Goal,
): Promise<Route[]> {
  const scout = await sizeAtDepth(context, epsilon, alpha, sizeAt({ ...descent, heavy: false }, alpha));
  if (scout.obstacle !== null) return [scout];
  const found = { size: scout.size, probability: scout.roughProbability };
  const at = (level: number): number => sizeOnLine(descent.top, found, level);
  const margin = Math.min(30, 1 / Math.sqrt(alpha));
  const from = Math.max(1, Math.floor(at(alpha * margin)));
  const to = Math.max(from + 4, Math.ceil(at(alpha / margin / Math.exp(3 * sawtooth))));
  return scoutRoutes(
    context,
    unevenSteps(from, to, sawtooth > 0 ? 14 : 8).map((size) => ({ size, epsilon })),
  );
}
