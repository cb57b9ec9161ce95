import type { RowFunctions } from '../../formula/rowFunctions.ts';
import { usualStep } from '../functions/differences.ts';
import { FunctionPieces } from '../functions/functionPieces.ts';
import type { UserFunctions } from '../functions/userFunctions.ts';
import type { Kernel } from '../kernel.ts';
import type { Population } from '../model.ts';
import type { Source } from '../sampling/source.ts';
import { assemble } from './assemble.ts';
import { covarianceOverRows } from './covariance.ts';
import { heavyTailOfAxes, heavyTailOfSample } from './heavyTail.ts';
import { referenceRule } from './rule.ts';
import { covarianceByRule, type Noise, ruleForPieces } from './unseparated.ts';

/** Fewer than formulas get, since finite differences visit each row many times. */
const nodeBudget = 20_000;
const sampleBudget = 50_000;

export function functionPopulation(
  kernel: Kernel,
  { pieces, sampler }: UserFunctions,
  source: Source,
  noise: Noise,
): Population {
  const { dimension, count, width } = kernel;
  const { axes } = noise;
  const functions = kernel.remainder as RowFunctions;
  const cruder = pieces.every((piece) => piece.gradient) ? undefined : new FunctionPieces(pieces, width, 2 * usualStep);
  const rule = sampler
    ? referenceRule(source, sampleBudget)
    : ruleForPieces(functions, count, noise, [...axes.keys()], [], nodeBudget);
  if (width === 0) rule.method = 'no randomness';
  return {
    ...assemble(dimension, count, [{ functions, cruder, rule, first: 0, count }]),
    covariance: (x, active, multipliers) =>
      sampler
        ? covarianceOverRows(kernel, [rule.cruder[0]], { x, active, multipliers })
        : covarianceByRule(kernel, axes, [], nodeBudget, { x, active, multipliers }),
    heavyTailReason: (x) => (sampler ? heavyTailOfSample(kernel, rule.rows, x) : heavyTailOfAxes(kernel, axes, x)),
  };
}
