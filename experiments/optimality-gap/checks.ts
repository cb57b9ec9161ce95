// What can make the bound wrong, looked for without the true problem.

import { SampleSolver } from '../../src/estimators/replication.ts';
import type { GapParameters } from '../../src/estimators/gap.ts';
import { requireConvex } from '../../src/geometry/convexPieces.ts';
import type { Model } from '../../src/model/model.ts';
import { pointsBeside } from '../../src/model/population/noiseClaims.ts';
import type { Problem } from '../../src/problem/problem.ts';
import { createStream } from '../../src/random/stream.ts';
import { maximumOf } from '../../src/solver/pieces.ts';
import { InputError } from '../../src/support/errors.ts';

/** Batches miss an outcome of which they expect fewer copies than this, all told. Of such, a few are tried. */
const rare = { expectedCopies: 3, mostTried: 4 };

/** Refuses pieces that have no expectation, or that bend in a sample. It returns why the noise may be heavy, if it may. */
export function requireMeaningful(problem: Problem, model: Model, { size, x }: GapParameters): string | null {
  const { infinite, heavy } = model.screenNoise(pointsBeside(x)[0]);
  if (infinite !== null) throw new InputError(`${problem.name}: a piece has no finite expectation: ${infinite}.`);
  const sample = model.createSample(size);
  sample.draw(createStream('convexity'));
  requireConvex(problem, model, sample.pieces, [model.start, x]);
  return heavy && `${heavy} has a heavy tail`;
}

/** An outcome that the batches are unlikely to hold, and that alone adds more than `bound` to the mean of their gap. */
export function overlookedOutcome(
  model: Model,
  parameters: GapParameters,
  batches: number,
  bound: number,
): string | null {
  const { size, x } = parameters;
  const unseen = model.rareOutcomes(x).filter(({ probability }) => batches * size * probability < rare.expectedCopies);
  const telling = unseen.slice(0, rare.mostTried).find(({ probability, createSample }) => {
    const sample = createSample(size, 1);
    sample.draw(createStream('rare outcome', size));
    const replication = new SampleSolver(sample.pieces, parameters);
    const least = replication.solve() ? replication.solver.value : NaN;
    return size * probability * (maximumOf(sample.pieces, x) - least) > bound;
  });
  return telling?.description ?? null;
}
