import { pow } from '../../numerics/pow.ts';
import { createRows, type Rows } from '../../numerics/rows.ts';
import { logGamma } from '../../numerics/special.ts';
import { independentSource, type Source } from '../../random/sources.ts';
import { createStream } from '../../random/stream.ts';
import type { ExpectationMethod } from '../model.ts';
import { type Axis, visibleRadius } from '../../random/axis.ts';
import { type Kink, likelyOutcomes, quadrature } from './quadrature.ts';

/** Weighted rows that stand for a distribution. */
export interface Rule {
  method: ExpectationMethod;
  rows: Rows;
  /** Rules with larger errors, against which those of `rows` are measured. None if it is exact. */
  cruder: Rows[];
}

/** The most variants that a rule has. */
export const variantCount = 4;

const methodsByExactness: ExpectationMethod[] = [
  'no randomness',
  'exact moments',
  'finite sums',
  'quadrature',
  'reference sample',
];

export const leastExact = (methods: Iterable<ExpectationMethod>): ExpectationMethod =>
  methodsByExactness.findLast((method) => [...methods].includes(method)) ?? 'no randomness';

export const rowsOfVariant = ({ rows, cruder }: Rule, variant: number): Rows => cruder[variant % cruder.length] ?? rows;

/** In z, by the number of continuous variables. Beyond six of them a sample is as good. */
const radii = [0, 20, 12, 8.5, 7.5, 7, 6.3];
const finestSteps = [0, 1 / 64, 1 / 16];

/** In each quarter of a reference sample: 32 MB. */
const mostNumbers = 4e6;

/** A large sample, with its quarters as the cruder rules. */
export function referenceRule(source: Source, budget: number, ...key: number[]): Rule {
  const quarter = Math.floor(Math.min(budget, mostNumbers / source.width));
  const rows = createRows(source.width, variantCount * quarter, null, 1 / (variantCount * quarter));
  source.fill(createStream('reference sample', ...key), rows, 0, rows.count);
  const cruder = Array.from({ length: variantCount }, (_, k) => ({
    ...rows,
    data: rows.data.subarray(k * quarter),
    count: quarter,
    scale: 1 / quarter,
  }));
  return { method: 'reference sample', rows, cruder };
}

/** The best rule of about `budget` rows for these inputs. `limit` keeps it within that radius in z. */
export function ruleFor(axes: Axis[], inputs: number[], kinks: Kink[], budget: number, limit = Infinity): Rule {
  const used = inputs.map((input) => axes[input]);
  const dimension = used.filter((axis) => !axis.outcomes).length;
  const outcomes = used.reduce((count, axis) => count * Math.max(1, likelyOutcomes(axis, used.length).length), 1);
  if (dimension === 0 && (outcomes <= 4 * budget || inputs.length === 1)) {
    return { method: 'finite sums', rows: quadrature(axes, inputs, [], { step: 1, radius: 0 }), cruder: [] };
  }
  const radius = Math.min(radii[dimension], limit);
  const ballVolume = pow(Math.PI, dimension / 2) / Math.exp(logGamma(dimension / 2 + 1));
  const step = Math.max(radius * pow((ballVolume * outcomes) / budget, 1 / dimension), finestSteps[dimension] ?? 0);
  if (!(dimension > 0 && step <= 1)) {
    return referenceRule(independentSource(used.map((axis) => axis.distribution)), budget, ...inputs);
  }
  return {
    method: 'quadrature',
    rows: quadrature(axes, inputs, kinks, { step, radius }),
    cruder: [quadrature(axes, inputs, kinks, { step: 1.2 * step, radius: 0.9 * radius })],
  };
}

/**
 * A rule on which the integral is finite, if there is one. log(a) with a ~ normal(10, 1) fails only where no sample
 * ever goes, and is taken as users mean it.
 */
export function finiteRule(
  axes: Axis[],
  inputs: number[],
  kinks: Kink[],
  budget: number,
  integrate: (rows: Rows) => number,
): Rule {
  const wide = ruleFor(axes, inputs, kinks, budget);
  return Number.isFinite(integrate(wide.rows)) ? wide : ruleFor(axes, inputs, kinks, budget, visibleRadius);
}
