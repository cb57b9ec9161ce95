import { bfgs } from '../../solver/baselines/bfgs.ts';
import type { Reading } from '../../solver/baselines/blackBox.ts';
import { polyakSubgradient } from '../../solver/baselines/polyakSubgradient.ts';
import { solve } from '../../solver/solve.ts';
import { evaluateAt } from '../evaluateAt.ts';
import { doubles } from '../precise/precision.ts';
import { along, dot, genericVector, norm } from '../vectors.ts';
import type { Minimum } from './minimum.ts';
import type { Trace } from './trace.ts';
import type { VuFrame } from './vuFrame.ts';

export const methodsInDoubles = ['vu', 'bfgs', 'subgradient'] as const;

/** A problem that is regular, and yet has its frame in doubles, is one that is dear to evaluate. */
export function mostIterations(frame: VuFrame | null): number {
  return frame?.real.digits === doubles.digits ? 100 : 500;
}

/** The rounding error of f near x̄: how far the active pieces stray from their tangents over a tiny step. */
function valueNoise({ pieces, solution, logScale }: Minimum): number {
  const here = evaluateAt(pieces, solution.x);
  const strays = [0, 1, 2, 3].flatMap((index) => {
    const there = evaluateAt(pieces, along(solution.x, 10 ** (logScale - 14), genericVector(pieces.dimension, index)));
    const move = along(there.x, -1, here.x);
    return solution.active.map((i, place) => {
      const stray = there.values[i] - here.values[i] - dot(here.gradients[i], move);
      return solution.multipliers[place] * Math.abs(stray);
    });
  });
  return Math.max(Number.EPSILON * Math.abs(solution.value), ...strays);
}

/** The baselines steer by the value of f, so their iterates count only while it stands out from its rounding. */
function whileValuesResolve(readings: Iterable<Reading>, minimum: Minimum, limit: number): number[][] {
  const least = minimum.solution.value + 16 * valueNoise(minimum);
  const path: number[][] = [];
  for (const { x, value } of readings) {
    if (path.push([...x]) > limit || value <= least) break;
  }
  return path;
}

function pathOf(
  method: (typeof methodsInDoubles)[number],
  minimum: Minimum,
  start: number[],
  limit: number,
): number[][] {
  const { pieces, solution } = minimum;
  if (method === 'bfgs') return whileValuesResolve(bfgs(pieces, start), minimum, limit);
  if (method === 'subgradient')
    return whileValuesResolve(polyakSubgradient(pieces, start, solution.value), minimum, limit);
  const path: number[][] = [];
  solve(pieces, { x: start }, (x) => path.push([...x]));
  return path;
}

/**
 * Follows a method that works in doubles, up to the first error that is not a hundred times what doubles
 * resolve. x̄ is the frame's where there is one, and else the solver's.
 */
export function traceInDoubles(
  method: (typeof methodsInDoubles)[number],
  minimum: Minimum,
  frame: VuFrame | null,
  start: number[],
): Trace {
  const { x: centre } = minimum.solution;
  const logError = (x: number[]): number =>
    frame ? frame.logError(frame.vectors.from(x)) : Math.log10(norm(along(x, -1, centre)));
  const logErrors = pathOf(method, minimum, start, mostIterations(frame)).map(logError);
  const resolution = Math.max(Math.log10(minimum.error), logError(centre));
  const floorAt = (k: number): number =>
    2 + Math.max(resolution, logErrors[Math.max(0, k - 1)] + Math.log10(Number.EPSILON));
  const firstLost = logErrors.findIndex((value, k) => value <= floorAt(k));
  if (firstLost < 0) return { logErrors, logNextBelow: null };
  return { logErrors: logErrors.slice(0, firstLost), logNextBelow: floorAt(firstLost) };
}
