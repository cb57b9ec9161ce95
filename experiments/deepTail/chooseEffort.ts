import { sum } from 'simple-statistics';
import type { Model } from '../../src/problem/model.ts';
import { defaultReplications } from '../../src/simulation/pilot.ts';
import { expectedCost } from '../../src/simulation/pilotProbe.ts';
import type { Route } from '../../src/simulation/splitting/scoutTask.ts';
import type { Context } from '../experiment.ts';
import { takesPlain } from './measureDescent.ts';

export const usualReplications = 100_000;
/** In random draws: a repeat at every size that takes longer than this, some seconds, halves the effort. */
const costlyRound = 2 ** 30;

function repeatCost(model: Model, { size, steps }: Route): number {
  const solve = expectedCost(model, size) - size * model.drawsPerObservation;
  return sum(steps.map(({ moves, redraws }) => moves * (1.4 * solve + 2 * redraws * model.drawsPerObservation)));
}

/** The replications that were given, or else the usual number, or fewer where either method is costly. */
export function chooseEffort(context: Context, routes: readonly Route[]): { replications: number; notes: string[] } {
  const { model, settings } = context;
  if (settings.replications) return { replications: settings.replications, notes: [] };
  const plain = routes.filter((route) => takesPlain(context, route, usualReplications));
  const deep = routes.filter((route) => route.obstacle === null && !plain.includes(route));
  const most = usualReplications / (sum(deep.map((route) => repeatCost(model, route))) > costlyRound ? 2 : 1);
  const sizes = plain.map(({ size }) => size);
  const replications = sizes.length > 0 ? defaultReplications(model, sizes, most) : most;
  const note = `Solves are costly here, so the run used --replications ${replications}. More buy precision.`;
  return { replications, notes: replications < usualReplications ? [note] : [] };
}
