// The way down a far tail: which sizes to run, by which method, and at what effort.

import { sum } from 'simple-statistics';
import type { Analysis } from '../../src/asymptotics/analysis.ts';
import {
  countedTail,
  exceedanceTask,
  replicationBatch,
  type TailMeasurement,
} from '../../src/estimators/exceedance.ts';
import { defaultReplications, usualReplications } from '../../src/estimators/pilot/grid.ts';
import { expectedCost, type Pilot } from '../../src/estimators/pilot/probe.ts';
import { sizeAt, sizesAlong, traceDescent } from '../../src/estimators/pilot/sizes.ts';
import { withoutContradicted } from '../../src/estimators/rareRoute.ts';
import type { LevelSchedule } from '../../src/estimators/splitting/levels.ts';
import {
  scheduleLevels,
  sizeAtDepth,
  type SplitMeasurement,
  splitMeasurement,
  splittingBatch,
} from '../../src/estimators/splitting/splitting.ts';
import type { Simulation } from '../../src/estimators/task.ts';
import type { Model } from '../../src/model/model.ts';
import { roundLadder, roundSteps } from '../../src/numerics/roundNumbers.ts';
import type { Interval } from '../../src/statistics/interval.ts';
import { logPoints, probabilityOf, type TailPoint } from '../../src/statistics/tailPoint.ts';
import { distinct } from '../../src/support/collections.ts';
import { InputError } from '../../src/support/errors.ts';
import type { Settings } from '../settings.ts';

/** The probability to reach: by default, and at the least and the most. */
const depths = { usual: 1e-20, least: 1e-200, most: 0.01 };
/** The pilot's probability is rough, so the sizes aim at a log p that is this factor, and then 1, further down. */
const overshoot = 1.02;
/** Early sizes start this far past the top of the tail, and keep this share clear of the even ones. */
const early = { pastTop: 1.3, clearance: 0.15 };
/** Past the reach of plain replications, splitting goes on from this many times their last size. */
const pastPlain = 1.2;
/** Plain replications serve where they should meet this many exceedances, and always above this probability. */
const plainServes = { exceedances: 50, probability: 0.05 };
/** A move costs about this many solves. */
const solvesPerMove = 1.4;

const evenSizes = 9;

/** In random draws: a repeat at every size that takes longer than this, some seconds, halves the effort. */
const costlyRound = 2 ** 30;

export function checkedDepth({ depth, sizes }: Settings): number {
  if (depth === undefined) return depths.usual;
  if (sizes) throw new InputError('--depth chooses the sizes, so give either --depth or --sizes.');
  if (depth < depths.least || depth > depths.most)
    throw new InputError(`--depth needs a probability from ${depths.least} to ${depths.most}, not ${depth}.`);
  return depth;
}

export interface PlannedDescent {
  /** One for each size, ascending. */
  schedules: LevelSchedule[];
  /** The one that was meant to reach the depth, if an obstacle barred it. */
  barred: LevelSchedule | null;
}

/** The sizes for one ε, given or else chosen to reach `depth`, each with its level schedule. */
export async function planDescent(
  pilot: Pilot,
  epsilon: number,
  depth: number,
  { sizes: given, replications = usualReplications }: Settings,
): Promise<PlannedDescent> {
  const scheduled = (sizes: number[]): Promise<LevelSchedule[]> =>
    scheduleLevels(
      pilot,
      distinct(sizes).map((size) => ({ size, epsilon })),
    );
  if (given) return { schedules: await scheduled(given), barred: null };

  const descent = await traceDescent(pilot, epsilon);
  const last = await sizeAtDepth(pilot, epsilon, depth, sizeAt({ ...descent, heavy: false }, depth));
  if (last.obstacle !== null) {
    // As far as plain replications go, and then as far as splitting does.
    const plain = sizesAlong(descent, descent.top.size, replications);
    const reach = plain[plain.length - 1];
    const schedules = await scheduled([...plain, ...evenlyUpTo(last.size).filter((size) => size > pastPlain * reach)]);
    return { schedules: schedules.filter(({ size, obstacle }) => size <= reach || obstacle === null), barred: last };
  }

  const aim = overshoot * Math.log(depth) - 1;
  const even = evenlyUpTo((last.size * aim) / Math.min(-1, Math.log(last.roughProbability)));
  return { schedules: await scheduled([...earlySizes(descent.top.size, even), ...even]), barred: null };
}

/** A few precise points near the top fix the factor N^γ, and with it the rate. */
function earlySizes(top: number, even: number[]): number[] {
  const sizes: number[] = [];
  for (const size of roundSteps(early.pastTop * top, 1 / 2)) {
    if (size > (1 - early.clearance) * even[Math.min(1, even.length - 1)]) break;
    if (Math.abs(size / even[0] - 1) > early.clearance) sizes.push(size);
  }
  return sizes;
}

/** About ten multiples of a round number, the last of them at least `greatest`. */
function evenlyUpTo(greatest: number): number[] {
  const spacing = roundLadder(1, greatest / evenSizes).findLast(Number.isInteger) ?? 1;
  return Array.from({ length: Math.ceil(greatest / spacing) }, (_, index) => (index + 1) * spacing);
}

/** The least probability for which plain replications serve. */
export const plainFloor = (replications: number): number =>
  Math.min(plainServes.probability, plainServes.exceedances / replications);

/** On a heavy tail that bars splitting, the pilot's probability means little, and plain replications at least bound it. */
function takesPlain({ heavyTailReason }: Analysis, schedule: LevelSchedule, replications: number): boolean {
  return (
    (schedule.obstacle !== null && heavyTailReason !== null) || schedule.roughProbability >= plainFloor(replications)
  );
}

function repeatCost(model: Model, { size, steps }: LevelSchedule): number {
  const solve = expectedCost(model, size) - size * model.drawsPerObservation;
  return sum(
    steps.map(({ moves, redraws }) => moves * (solvesPerMove * solve + 2 * redraws * model.drawsPerObservation)),
  );
}

/** The replications that were given, or else the usual number, or fewer where either method is costly. */
export function chooseEffort(
  { model, analysis }: Simulation,
  schedules: readonly LevelSchedule[],
  given?: number,
): { replications: number; notes: string[] } {
  if (given) return { replications: given, notes: [] };
  const plain = schedules.filter((schedule) => takesPlain(analysis, schedule, usualReplications));
  const deep = schedules.filter((schedule) => schedule.obstacle === null && !plain.includes(schedule));
  const most = usualReplications / (sum(deep.map((schedule) => repeatCost(model, schedule))) > costlyRound ? 2 : 1);
  const sizes = plain.map(({ size }) => size);
  const replications = sizes.length > 0 ? defaultReplications(model, sizes, most) : most;
  const note = `Solves are costly here, so the run used --replications ${replications}. More buy precision.`;
  return { replications, notes: replications < usualReplications ? [note] : [] };
}

/** The two methods at one N. */
export interface CrossCheck {
  size: number;
  epsilon: number;
  plain: Interval;
  splitting: Interval;
  agree: boolean;
}

/** In standard errors. Chance alone exceeds it in well under one run of a thousand. */
const widestGap = 4.5;

/** Null where the count is too small to tell. */
export function crossCheck(
  epsilon: number,
  plain: TailPoint,
  splitting: TailPoint,
  confidence: number,
): CrossCheck | null {
  const points = logPoints([plain, splitting]);
  if (points.length < 2) return null;
  const [first, second] = points;
  return {
    size: plain.size,
    epsilon,
    plain: probabilityOf(plain, confidence),
    splitting: probabilityOf(splitting, confidence),
    agree:
      Math.abs(first.logProbability - second.logProbability) <= widestGap * Math.sqrt(first.variance + second.variance),
  };
}

interface Measurements {
  plain: TailMeasurement[];
  split: SplitMeasurement[];
  checks: CrossCheck[];
}

/** Plain replications where they suffice and splitting beyond. Both run at the last plain size, as a check. */
export async function measureDescent(
  simulation: Simulation,
  schedules: readonly LevelSchedule[],
  replications: number,
  confidence: number,
): Promise<Measurements> {
  const { model, analysis, engine } = simulation;
  const isPlain = (schedule: LevelSchedule): boolean => takesPlain(analysis, schedule, replications);
  const shallow = schedules.filter(isPlain);
  const deep = schedules.filter((schedule) => !isPlain(schedule) && schedule.obstacle === null);
  const overlaps = [...new Set(deep.map(({ epsilon }) => epsilon))].flatMap(
    (epsilon) => shallow.findLast((schedule) => schedule.epsilon === epsilon && schedule.obstacle === null) ?? [],
  );

  const cases = shallow.map(({ size, epsilon }) => ({ size, epsilon: [epsilon], replications }));
  const [counts, repeats, overlapRepeats] = await engine.measure(
    'Replications and splitting',
    replicationBatch(exceedanceTask, model, cases),
    splittingBatch(deep, replications),
    splittingBatch(overlaps, replications),
  );

  const plain = shallow.flatMap(({ size, epsilon }, index) => countedTail([size], [epsilon], [counts[index]]));
  const checks = overlaps.flatMap((schedule, index) => {
    const { point } = splitMeasurement(schedule, overlapRepeats[index], confidence);
    const counted = plain[shallow.indexOf(schedule)].point;
    return (point && counted && crossCheck(schedule.epsilon, counted, point, confidence)) ?? [];
  });
  const split = schedules
    .filter((schedule) => !isPlain(schedule))
    .map((schedule): SplitMeasurement => {
      const { size, epsilon, obstacle } = schedule;
      if (obstacle !== null) return { size, epsilon, replications: 0, failures: 0, point: null, refusal: obstacle };
      const measurement = splitMeasurement(schedule, repeats[deep.indexOf(schedule)], confidence);
      const contradicted = checks.some((check) => check.epsilon === epsilon && !check.agree);
      return contradicted ? { ...measurement, point: null, refusal: 'it disagrees with plain sampling' } : measurement;
    });
  return { plain, split: withoutContradicted(simulation, split), checks };
}
