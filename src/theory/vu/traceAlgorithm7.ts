import { algorithm7 } from './algorithm7.ts';
import { resolvedAbove } from './rounding.ts';
import type { Trace } from './trace.ts';
import type { VuFrame } from './vuFrame.ts';

/** `exact` is finite termination. `converged` means that the error fell below what the digits resolve. */
export type Ending = 'converged' | 'exact' | 'no V-step' | 'ran away' | 'stayed away';

export interface Algorithm7Trace extends Trace {
  ending: Ending;
}

/** Steps that may pass without halving the error. */
const patience = 30;
const runawayDecades = 12;

/**
 * With a quadratic U-Lagrangian the first step leaves no error along U, and the next V-step removes the rest. From a
 * start so near that convergence of order 6 would look the same, it cannot be told.
 */
function endsFinitely<Value>(frame: VuFrame<Value>, first: Value[], logStartError: number, logFloor: number): boolean {
  const { vectors, centre, U, minimum } = frame;
  if (U.length === 0) return true;
  const alongU = vectors.logNorm(vectors.dots(U, vectors.subtract(first, centre)));
  return alongU < logFloor && minimum.logScale + 6 * (logStartError - minimum.logScale) > logFloor;
}

/** Follows Algorithm 7 from each start. `pause` is awaited before each step, with the share of the work that is done. */
export async function traceAlgorithm7<Value>(
  frame: VuFrame<Value>,
  starts: number[][],
  pause: (fraction: number) => Promise<void>,
): Promise<Algorithm7Trace[]> {
  const { real, vectors, centre, minimum } = frame;
  const step = algorithm7(frame);
  const [floorNearby] = resolvedAbove(frame, [minimum.logScale], (logDistance, pattern) => {
    const next = step(vectors.minus(centre, [vectors.from(pattern)], [real.power(real.from(10), logDistance)]));
    return [next ? frame.logError(next) : minimum.logScale];
  });

  async function trace(start: number[], index: number): Promise<Algorithm7Trace> {
    const logErrors: number[] = [];
    let x: Value[] | null = vectors.from(start);
    let logFloor = floorNearby;
    let exact = false;
    for (let k = 0, idle = 0; idle < patience; k++) {
      if (x === null) return { logErrors, logNextBelow: null, ending: 'no V-step' };
      const logError = frame.logError(x);
      if (!(logError < Infinity) || logError > Math.max(logErrors[0], minimum.logScale) + runawayDecades) {
        return { logErrors, logNextBelow: null, ending: 'ran away' };
      }
      if (k === 1) exact = endsFinitely(frame, x, logErrors[0], logFloor);
      if (logError < logFloor) return { logErrors, logNextBelow: logFloor, ending: exact ? 'exact' : 'converged' };
      if (!(logError < Math.min(...logErrors) - Math.log10(2))) idle++;
      logErrors.push(logError);
      // A long step leaves a rounding error to match.
      logFloor = floorNearby + Math.max(0, logError - minimum.logScale);
      await pause((index + Math.min(1, k / Math.log2(2 * real.digits))) / starts.length);
      x = step(x);
    }
    return { logErrors, logNextBelow: null, ending: 'stayed away' };
  }

  const traces: Algorithm7Trace[] = [];
  for (const [index, start] of starts.entries()) traces.push(await trace(start, index));
  return traces;
}
