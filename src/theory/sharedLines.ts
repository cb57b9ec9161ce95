import type { Model } from '../problem/model.ts';
import { createStream } from '../random/stream.ts';
import { evaluateAt } from './evaluateAt.ts';
import { inLengths, wholeSpace } from './subspace.ts';
import { slopesAt } from './survey.ts';
import type { Truth } from './truth.ts';
import { norm } from './vectors.ts';

/**
 * The lines of X* if they change no observation's pieces either, as with collinear columns, and so belong to every X_N.
 * There are none if the pieces have slopes along them that cancel only on average, which one large sample shows.
 */
export function sharedLines({ set, scales }: Truth, model: Model): number[][] {
  if (set.lines.length === 0) return [];
  const sample = model.createSample(10_000);
  sample.draw(createStream('shared lines'));
  const here = evaluateAt(sample.pieces, set.centre);
  const space = { basis: inLengths(set.lines, scales), blur: 100 * wholeSpace(scales).blur };
  return here.values.every((_, piece) => norm(slopesAt(here, piece, space, scales)) <= 1) ? set.lines : [];
}
