import { createStream } from '../../random/stream.ts';
import type { Study, Task } from '../task.ts';
import { Ensemble, largestSize, type Step } from './ensemble.ts';
import { pow } from '../../numerics/pow.ts';

export interface Target {
  size: number;
  epsilon: number;
}

/** The way from all samples to those with d ≥ ε. */
export interface Route extends Target {
  steps: Step[];
  /** Prob{d ≥ ε} to within a factor of ten or so; behind an obstacle, the probability of the last level reached. */
  roughProbability: number;
  /** Why splitting cannot get there; null if it can. */
  obstacle: string | null;
}

const targetRatio = 0.2;
const targetAcceptance = 0.4;
const leastAcceptance = 0.02;
const scoutMoves = 640;
/** The variance of a repeat is about (number of steps) / (moves of a step), so longer routes get longer steps. */
const movesPerStep = (steps: number): number => 80 * Math.max(10, steps);
/** A level that fewer of the scout's states reach is too far above the last, or needs more moves. */
const fewestArrivals = 25;
const mostEffort = 32;
const mostIdleSteps = 20;
/** Far enough above the least double for the products of a run not to underflow. */
export const deepest = 1e-250;

/**
 * A short run that adapts its levels and its moves as it goes. The repeats that give the estimate follow its route
 * with streams of their own, so adapting cannot bias them. It has one unit.
 */
export const scoutTask: Task<Target, Route> = {
  name: 'scout',
  unitsPerChunk: () => 1,
  prepare: (study, target) => () => scout(study, target),
  merge: (left) => left,
};

function scout(study: Study, { size, epsilon }: Target): Route {
  const steps: Step[] = [];
  let roughProbability = 1;
  const route = (obstacle: string | null): Route => ({
    size,
    epsilon,
    steps: steps.map((step) => ({ ...step, moves: Math.round(step.moves * movesPerStep(steps.length)) })),
    roughProbability,
    obstacle,
  });
  if (size > largestSize(study.model)) return route('the samples are too large for several to be kept in memory');

  const ensemble = new Ensemble(study, size, epsilon, createStream(study.seed, 'scout', size, epsilon));
  // Amplifying the error t times acts like dividing N by t², so log p is about linear in the progress 1/t².
  let [progress, stride] = [0, 1 / 32];
  let redraws = Math.ceil(size / 3);
  let [ratioSinceStep, idle] = [1, 0];
  while (progress < 1) {
    const next = progress + 1.2 * stride >= 1 ? 1 : progress + stride;
    const amplification = 1 / Math.sqrt(next);
    const moves = scoutMoves * Math.min(mostEffort, 1 + Math.floor(idle / 2) ** 2);
    const { ratio, acceptance } = ensemble.ascend({ amplification, redraws, moves }, fewestArrivals / moves);
    if (redraws === 1 && acceptance < leastAcceptance) return route('it stalls, as hardly any move can be kept');
    if (ratio > 0) {
      progress = next;
      roughProbability *= ratio;
      ratioSinceStep *= ratio;
    }
    // Tied samples cross a level together, so a stride may lose none of them, and then it is no step of the route.
    if (ratio > 0 && (ratioSinceStep < 0.5 || progress === 1)) {
      const effort = Math.max(1, targetRatio / (2 * ratioSinceStep)) * Math.max(1, targetAcceptance / (2 * acceptance));
      steps.push({ amplification, redraws, moves: Math.min(mostEffort, effort) });
      [ratioSinceStep, idle] = [1, 0];
    } else if (++idle > mostIdleSteps) {
      return route('it stalls at a level that no sample gets past, so d ≥ ε may be impossible');
    }
    if (roughProbability < deepest) return route(`the probability lies below ${deepest}`);
    stride *= correction(Math.log(targetRatio) / Math.log(Math.min(ratio, 0.99)));
    // Before the first level every move is kept, whatever its size.
    if (acceptance < 1 - 1e-9) {
      redraws = Math.max(1, Math.min(size, Math.round(redraws * correction(acceptance / targetAcceptance))));
    }
  }
  // A last step that stays on the last level measures how much of it the step before saw.
  steps.push({ amplification: 1, redraws, moves: 0.25 });
  return route(null);
}

/** Damped and bounded, because each measurement is noisy. */
function correction(factor: number): number {
  return Math.max(1 / 3, Math.min(2.5, pow(factor, 0.75)));
}
