// The true problem. Each expectation is a sum over the weighted rows of a rule: one row of exact moments, a table's
// rows, quadrature nodes, or a reference sample.

import { sum } from 'simple-statistics';
import { compileFormulas } from '../../formula/compile.ts';
import { type Graph, type Node, noiseOf } from '../../formula/graph.ts';
import { summands } from '../../formula/passes.ts';
import type { RowFunctions } from '../../formula/rowFunctions.ts';
import type { Separation } from '../../formula/separate.ts';
import { type Rows, singleRow } from '../../numerics/rows.ts';
import type { FinitePopulation, Source } from '../../random/sources.ts';
import { groupBy, indices } from '../../support/collections.ts';
import { InputError } from '../../support/errors.ts';
import { type Kernel, partsOf } from '../kernel.ts';
import { MeanPieces, type Part } from '../meanPieces.ts';
import type { Population } from '../model.ts';
import { covarianceByRule, covarianceOfFeatures, covarianceOverRows } from './covariance.ts';
import { infiniteExpectation, type Noise, ruleForPieces } from './divergence.ts';
import { heavyTailOfAxes, heavyTailOfSample } from './heavyTail.ts';
import { Moments } from './moments.ts';
import { kinksOf } from './quadrature.ts';
import { leastExact, referenceRule, rowsOfVariant, type Rule, variantCount } from './rule.ts';

/** Functions under a rule, which add to the pieces from `first` on. */
export interface Integral {
  functions: RowFunctions;
  /** The same functions with larger errors of their own. */
  cruder?: RowFunctions;
  rule: Rule;
  first: number;
  count: number;
}

/** The part of a population that is the same for every kind of problem. */
export function assemble(
  dimension: number,
  count: number,
  integrals: Integral[],
): Pick<Population, 'pieces' | 'method' | 'points' | 'variants'> {
  const method = leastExact(integrals.map(({ rule }) => rule.method));
  const isExact = integrals.every(({ rule, cruder }) => rule.cruder.length === 0 && !cruder);
  const variants = isExact ? 0 : method === 'reference sample' ? variantCount : 1;
  const piecesOf = (choose: (integral: Integral) => Pick<Part, 'functions' | 'rows'>): MeanPieces =>
    new MeanPieces(
      dimension,
      count,
      integrals.map((integral) => ({ ...integral, ...choose(integral) })),
    );
  const variant = (index: number): MeanPieces =>
    piecesOf(({ functions, cruder = functions, rule }) => ({ functions: cruder, rows: rowsOfVariant(rule, index) }));
  return {
    pieces: piecesOf(({ functions, rule }) => ({ functions, rows: rule.rows })),
    method,
    points: sum(integrals.map(({ rule }) => rule.rows.count)),
    variants: () => indices(variants).map(variant),
  };
}

/** Rows in a rule. Functions get fewer than formulas, since finite differences visit each row many times. */
const budget = { rule: 300_000, allRules: 1_000_000, covariance: 50_000, functions: 20_000, sampler: 50_000 };

/** Beyond this many, the pairs of features take longer than a rule does. */
const mostPairedFeatures = 400;

/** Summed pairwise: the rounding of a million terms in a row would give collinear columns a false curvature. */
function featureSums(kernel: Kernel, rows: Rows): Float64Array {
  if (rows.count <= 16) {
    const sums = new Float64Array(kernel.featureCount);
    kernel.addFeatures(rows, sums);
    return sums;
  }
  const half = rows.count >> 1;
  const later = featureSums(kernel, { ...rows, data: rows.data.subarray(half), count: rows.count - half });
  return featureSums(kernel, { ...rows, count: half }).map((sum, feature) => sum + later[feature]);
}

/** The table is the population, so its expectations are plain means and its noise is bounded. */
export function populationOfGroups(
  kernel: Kernel,
  tables: FinitePopulation[],
  describeGroup: (group: number) => string,
): Population {
  const integrals = tables.flatMap(({ rows }, group) => {
    const means = featureSums(kernel, rows);
    if (!means.every(Number.isFinite)) {
      throw new InputError(
        `${describeGroup(group)} is not a finite number. Look for a log, root or division that some row breaks.`,
      );
    }
    return partsOf(kernel, means, rows, group).map((part): Integral => ({
      ...part,
      rule: { method: 'finite sums', rows: part.rows, cruder: [] },
    }));
  });
  const strata = tables.map(({ rows }) => rows);
  return {
    ...assemble(kernel.dimension, tables.length, integrals),
    covariance: (point) => covarianceOverRows(kernel, strata, point),
    heavyTailReason: () => null,
  };
}

/** A sampler can only be watched, so a large sample stands for its law. */
export function populationOfSampler(kernel: Kernel, source: Source): Population {
  const rule = referenceRule(source, budget.sampler);
  return {
    ...assemble(kernel.dimension, kernel.count, [wholeRemainder(kernel, rule)]),
    covariance: (point) => covarianceOverRows(kernel, [rule.cruder[0]], point),
    heavyTailReason: (x) => heavyTailOfSample(kernel, rule.rows, x),
  };
}

function wholeRemainder({ remainder, cruder, count }: Kernel, rule: Rule): Integral {
  return { functions: remainder as RowFunctions, cruder, rule, first: 0, count };
}

/** Independent variables of known laws: moments for what separates, and quadrature for the rest. */
export function populationOfVariables(kernel: Kernel, noise: Noise): Population {
  const { dimension, count, reduced, remainder, separation } = kernel;
  const { axes } = noise;
  const heavyTailReason = (x: readonly number[]): string | null => heavyTailOfAxes(kernel, axes, x);
  if (separation === null) {
    const rule = ruleForPieces(remainder as RowFunctions, count, noise, indices(axes.length), [], budget.functions);
    if (axes.length === 0) rule.method = 'no randomness';
    return {
      ...assemble(dimension, count, [wholeRemainder(kernel, rule)]),
      covariance: (point) => covarianceByRule(kernel, axes, [], budget.functions, point),
      heavyTailReason,
    };
  }

  const { graph, features, remainders } = separation;
  const moments = new Moments(graph, axes);
  return {
    ...assemble(dimension, count, [
      { functions: reduced as RowFunctions, rule: meansRule(separation, moments, noise), first: 0, count },
      ...remainderIntegrals(graph, remainders, dimension, noise),
    ]),
    covariance: (point) =>
      !remainder && features.length <= mostPairedFeatures
        ? covarianceOfFeatures(separation, moments, point)
        : covarianceByRule(kernel, axes, kinksOf(graph, [...features, ...remainders]), budget.covariance, point),
    heavyTailReason,
  };
}

/** The features' expectations, as a rule of one row. */
function meansRule({ features, reduced }: Separation, moments: Moments, noise: Noise): Rule {
  const means = (variant?: number): Float64Array =>
    Float64Array.from(features, (feature) => moments.expectation(feature, variant));
  const best = means();
  const missing = best.findIndex((mean) => !Number.isFinite(mean));
  if (missing >= 0) {
    const subject = noise.describePiece(reduced.findIndex((piece) => noiseOf(piece).includes(missing)));
    const used = noiseOf(features[missing]).map((input) => noise.axes[input]);
    if (!Number.isNaN(best[missing]) || used.some((axis) => axis.isHeavyTailed))
      throw infiniteExpectation(subject, used);
    const labels = used.map(({ label }) => label).join(' and ');
    throw new InputError(
      `${subject} does not exist: a log, root or power in it is undefined for some values of ${labels}.`,
    );
  }
  const method = leastExact(moments.methods);
  const isExact = method !== 'quadrature' && method !== 'reference sample';
  return {
    method,
    rows: singleRow(best),
    cruder: indices(isExact ? 0 : variantCount).map((variant) => singleRow(means(variant))),
  };
}

/** Terms with the same random variables share a rule, which then has no more dimensions than it needs. */
function remainderIntegrals(graph: Graph, remainders: Node[], dimension: number, noise: Noise): Integral[] {
  const terms = remainders.flatMap((remainder, piece) =>
    remainder.hasNoise ? summands(remainder).map((term) => ({ piece, term })) : [],
  );
  const groups = groupBy(terms, ({ term }) => noiseOf(term[1]).join());
  const rows = Math.min(budget.rule, budget.allRules / groups.size);
  return [...groups.values()].map((group) => {
    const byPiece = groupBy(group, ({ piece }) => piece);
    const formulas = remainders.map((_, piece) => graph.sum(byPiece.get(piece)?.map(({ term }) => term) ?? []));
    const inputs = noiseOf(...formulas);
    const functions = compileFormulas(formulas, dimension, inputs);
    const rule = ruleForPieces(functions, formulas.length, noise, inputs, kinksOf(graph, formulas), rows);
    return { functions, rule, first: 0, count: formulas.length };
  });
}
