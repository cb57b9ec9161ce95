import { createStream } from '../../random/stream.ts';
import { standardNormal } from '../../random/ziggurat.ts';
import { evaluateAt } from '../evaluateAt.ts';
import { along, norm } from '../vectors.ts';
import { algorithm7 } from './algorithm7.ts';
import { isRefinable, type Minimum } from './minimum.ts';
import { testDirections } from './uLagrangian.ts';
import type { VuFrame } from './vuFrame.ts';

const distances = [1, 0.5, 0.2];

/**
 * Three starts in random directions. The theorems are local, so the radius begins at the problem's own unit of length
 * and shrinks until, in doubles, the track meets no pieces but the active ones and Algorithm 7 heads for x̄.
 */
export function nearbyStarts(
  minimum: Minimum,
  frame: VuFrame<number> | null,
  seed: string,
): { radius: number; starts: number[][] } {
  const { pieces, solution, scales, error } = minimum;
  const stream = createStream(seed, 'starts');
  const directions = distances.map(() => solution.x.map(() => standardNormal(stream)));
  const step = frame && isRefinable(minimum) ? algorithm7(frame) : null;
  const inU = frame && testDirections(frame).inU;
  const distance = (x: number[] | null): number => (x ? norm(along(x, -1, solution.x)) : Infinity);

  function seesActiveOnly(x: number[]): boolean {
    const onTrack = frame ? frame.vStep(x) : x;
    if (onTrack === null || !evaluateAt(pieces, x).values.every(Number.isFinite)) return false;
    const { values } = evaluateAt(pieces, onTrack);
    return frame === null || solution.active.includes(values.indexOf(Math.max(...values)));
  }

  function contracts(x: number[]): boolean {
    if (step === null) return true;
    const next = step(x);
    return distance(next) < distance(x) / 2 && distance(next && step(next)) < distance(x) / 10;
  }

  const unit = Math.min(...scales.lengths);
  for (let exponent = Math.floor(Math.log10(unit)); ; exponent--) {
    for (const radius of [5, 2, 1].map((digit) => Number(`${digit}e${exponent}`)).filter((r) => r <= unit)) {
      // Rounded, so that a start can be typed.
      const round = (value: number): number => Number(`${Math.round(value * 10 ** (4 - exponent))}e${exponent - 4}`);
      const starts = directions.map((direction, i) =>
        along(solution.x, (radius * distances[i]) / norm(direction), direction).map(round),
      );
      const ends = inU ? [radius, -radius].map((t) => along(solution.x, t, inU)) : [];
      const tooSmall = radius < Math.max(1e5 * error, 1e-12 * unit);
      if (tooSmall || ([...starts, ...ends].every(seesActiveOnly) && starts.every(contracts)))
        return { radius, starts };
    }
  }
}
