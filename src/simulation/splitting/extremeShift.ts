import { normalQuantile } from '../../numerics/special.ts';
import { buildModel } from '../../problem/buildModel.ts';
import type { Problem, RandomPieces } from '../../problem/problem.ts';
import { createDistribution } from '../../random/createDistribution.ts';
import { createStream, type Stream } from '../../random/stream.ts';
import type { Pieces } from '../../solver/pieces.ts';
import { solve } from '../../solver/solve.ts';
import { distanceTo } from '../../theory/distanceTo.ts';
import type { Truth } from '../../theory/truth.ts';

const mixedDirections = 48;

/**
 * How far the solution moves when one observation of `size` is so extreme that its chance is `rarity`, and the others
 * are typical. It is the largest over the tails of each variable and of some mixtures of them, but the search ends once
 * it passes `enough`. Infinity where the noise comes from a function, whose tails are unknown.
 */
export async function extremeShift(
  problem: Problem,
  truth: Truth,
  { size, rarity, enough }: { size: number; rarity: number; enough: number },
): Promise<number> {
  const { body } = problem;
  if (body.kind !== 'formulas') return Infinity;
  const model = await buildModel(problem);
  const distance = distanceTo(truth, model);
  const stream = createStream('extreme observation');
  const radius = -normalQuantile(rarity);
  let largest = 0;
  for (const direction of directions(body.random.length, stream)) {
    const random = pinned(body.random, direction, radius / Math.hypot(...direction));
    if (random === null) return Infinity;
    const observation = (await buildModel({ ...problem, body: { ...body, random } })).createSample(1);
    observation.draw(stream);
    const { status, x } = solve(mixture(model.population().pieces, observation.pieces, 1 / size), truth.solution);
    largest = Math.max(largest, status === 'optimal' ? distance(Float64Array.from(x)) : Infinity);
    if (largest > enough) break;
  }
  return largest;
}

function* directions(count: number, stream: Stream): Generator<number[]> {
  for (let axis = 0; axis < count; axis++) {
    for (const sign of [1, -1]) yield Array.from({ length: count }, (_, index) => (index === axis ? sign : 0));
  }
  // The square leaves a few variables large, as a product of two or three needs.
  const coordinate = (): number => (stream.below(2) - 0.5) * normalQuantile(stream.uniform()) ** 2;
  for (let k = 0; count > 1 && k < mixedDirections; k++) yield Array.from({ length: count }, coordinate);
}

/** Fixes each continuous variable at the quantile of its normal score; null if one overflows. */
function pinned(random: RandomPieces['random'], direction: number[], scale: number): RandomPieces['random'] | null {
  const values = random.map(({ distribution }, index) => {
    const law = createDistribution(distribution);
    return law.kind === 'continuous' ? law.fromNormal(scale * direction[index]) : null;
  });
  if (values.some((value) => value !== null && !Number.isFinite(value))) return null;
  return random.map((variable, index) => {
    const value = values[index];
    return value === null ? variable : { ...variable, distribution: { name: 'discrete', parameters: [[value], [1]] } };
  });
}

/** (1 − share)·usual + share·rare. */
function mixture(usual: Pieces, rare: Pieces, share: number): Pieces {
  const { dimension, count } = usual;
  const [rareValues, rareGradients, rareHessian] = [count, count * dimension, dimension ** 2].map(
    (length) => new Float64Array(length),
  );
  const blend = (into: Float64Array, from: Float64Array): void =>
    from.forEach((value, index) => (into[index] += share * (value - into[index])));
  return {
    dimension,
    count,
    evaluate(x, values, gradients) {
      usual.evaluate(x, values, gradients);
      rare.evaluate(x, rareValues, rareGradients);
      blend(values, rareValues);
      blend(gradients, rareGradients);
    },
    hessian(x, weights, hessian) {
      usual.hessian(x, weights, hessian);
      rare.hessian(x, weights, rareHessian);
      blend(hessian, rareHessian);
    },
  };
}
