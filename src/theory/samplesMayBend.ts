import { Convexity } from '../problem/convexity.ts';
import type { Model } from '../problem/model.ts';
import { createStream } from '../random/stream.ts';

const mostObservations = 256;
const workBudget = 2e7;

/** Whether some single observation makes a piece curve downward at x, as a < 0 does in a·x², though its mean does not. */
export function samplesMayBend(model: Model, x: readonly number[]): boolean {
  if (model.drawsPerObservation === 0) return false;
  const [sample, stream, point] = [model.createSample(1), createStream('convexity'), Float64Array.from(x)];
  const convexity = new Convexity(sample.pieces);
  const observations = Math.min(mostObservations, 2 + workBudget / (model.pieceCount * model.dimension ** 3));
  for (let observation = 0; observation < observations; observation++) {
    sample.draw(stream);
    if (convexity.brokenAt(point) !== null) return true;
  }
  return false;
}
