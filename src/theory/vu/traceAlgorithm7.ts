import { algorithm7 } from './algorithm7.ts';
import { resolvedAbove } from './rounding.ts';
import type { VuFrame } from './vuFrame.ts';

/** `exact` is finite termination. `converged` means that the error fell below what the digits resolve. */
export type Ending = 'converged' | 'exact' | 'no V-step' | 'ran away' | 'stayed away';

export interface Algorithm7Trace {
  /** log₁₀‖xᵏ − x̄‖ for k = 0, 1, …, as far as it is resolved. */
  logErrors: number[];
  /** log₁₀ of the least error that is resolved. */
  logFloor: number;
  ending: Ending;
}

/** Steps that may pass without halving the error. */
const patience = 30;
const runawayDecades = 12;

/** Follows Algorithm 7 from each start. `pause` is awaited before each step, with the share of the work that is done. */
export async function traceAlgorithm7<Value>(
  frame: VuFrame<Value>,
  starts: number[][],
  pause: (fraction: number) => Promise<void>,
): Promise<Algorithm7Trace[]> {
  const { real, vectors, centre, minimum, U } = frame;
  const step = algorithm7(frame);
  const [floorNearby] = resolvedAbove(frame, [minimum.logScale], (logDistance, pattern) => {
    const next = step(vectors.minus(centre, [vectors.from(pattern)], [real.power(real.from(10), logDistance)]));
    return [next ? frame.logError(next) : minimum.logScale];
  });

  async function trace(start: number[], index: number): Promise<Algorithm7Trace> {
    const logErrors: number[] = [];
    let x: Value[] | null = vectors.from(start);
    // A long step leaves a rounding error to match.
    let logFloor = floorNearby;
    let exact = false;
    for (let k = 0, idle = 0; idle < patience; k++) {
      if (x === null) return { logErrors, logFloor, ending: 'no V-step' };
      const logError = frame.logError(x);
      if (!(logError < Infinity) || logError > Math.max(logErrors[0], minimum.logScale) + runawayDecades) {
        return { logErrors, logFloor, ending: 'ran away' };
      }
      // With a quadratic U-Lagrangian the first step leaves no error along U, and the next V-step removes the rest.
      if (k === 1) {
        const alongU = vectors.logNorm(vectors.dots(U, vectors.subtract(x, centre)));
        exact =
          alongU < logFloor && (U.length === 0 || 6 * (logErrors[0] - minimum.logScale) > logFloor - minimum.logScale);
      }
      if (logError < logFloor) return { logErrors, logFloor, ending: exact ? 'exact' : 'converged' };
      if (!(logError < Math.min(...logErrors) - Math.log10(2))) idle++;
      logErrors.push(logError);
      logFloor = floorNearby + Math.max(0, logError - minimum.logScale);
      await pause((index + Math.min(1, k / Math.log2(2 * real.digits))) / starts.length);
      x = step(x);
    }
    return { logErrors, logFloor, ending: 'stayed away' };
  }

  const traces: Algorithm7Trace[] = [];
  for (const [index, start] of starts.entries()) traces.push(await trace(start, index));
  return traces;
}
