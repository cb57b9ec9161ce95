// The true problem under independent variables of known laws: moments for what separates, and quadrature for the rest.

import { type Node, noiseOf } from '../../formula/graph.ts';
import { summands } from '../../formula/passes.ts';
import type { RowFunctions } from '../../formula/rowFunctions.ts';
import { singleRow } from '../../numerics/rows.ts';
import type { KktPoint } from '../../solver/solution.ts';
import { holds, notProved } from '../../support/claim.ts';
import { groupBy, indices } from '../../support/collections.ts';
import type { Kernel } from '../kernel.ts';
import type { Covariance, Population } from '../model.ts';
import { covarianceByRule, covarianceOfFeatures } from './covariance.ts';
import { Finiteness, type Noise } from './finiteness.ts';
import { fitToSolution } from './fitToSolution.ts';
import { tailsOfFiniteNoise, tailsOfFormulas, tailsOfFunctions } from './heavyTail.ts';
import { type Integrand, integrandOfFormulas, integrandOfFunctions } from './integrand.ts';
import { Moments } from './moments.ts';
import { NoExpectation } from './noExpectation.ts';
import { NoiseClaims, pointsBeside } from './noiseClaims.ts';
import type { Integral } from './population.ts';
import { cruderMeshes, leastExact, type Rule, variantCount } from './rule.ts';

type Separated = NonNullable<Kernel['separation']>;

/** Rows in a rule. Functions get fewer than formulas, since finite differences visit each row many times. */
const budget = { rule: 300_000, allRules: 1_000_000, functions: 20_000 };

/** Beyond this many, the pairs of features take longer than a rule does. */
const mostPairedFeatures = 400;

const isFinite = ({ axes }: Noise): boolean => axes.every(({ distribution }) => distribution.ends.length === 0);

export function populationOfVariables(kernel: Kernel, noise: Noise): Population {
  return kernel.separation ? ofFormulas(kernel, kernel.separation, noise) : ofFunctions(kernel, noise);
}

function ofFunctions(kernel: Kernel, noise: Noise): Population {
  const { axes } = noise;
  const finiteness = new Finiteness(kernel, noise, null);
  const integrand = integrandOfFunctions(kernel.remainder as RowFunctions, axes, budget.functions);
  return {
    ...fitToSolution(kernel, noise, finiteness, [], [integrand]),
    ...(axes.length === 0 && { method: 'no randomness' }),
    covariance: (point) => covarianceByRule(kernel, axes, notProved('plain functions'), point),
    tails: (x) => (isFinite(noise) ? tailsOfFiniteNoise : tailsOfFunctions(kernel, axes, x)),
    requireFinite: (end) => finiteness.requireAtEnd(end),
  };
}

function ofFormulas(kernel: Kernel, separation: Separated, noise: Noise): Population {
  const { dimension, count, reduced, remainder } = kernel;
  const { axes } = noise;
  const claims = new NoiseClaims(separation, axes);
  const finiteness = new Finiteness(kernel, noise, claims);
  const moments = new Moments(separation.graph, axes, (formula) => claims.hasMean(formula));
  const means: Integral = {
    functions: reduced as RowFunctions,
    rule: meansRule(separation, moments, claims, noise),
    first: 0,
    count,
  };

  function covariance(point: KktPoint): Covariance {
    try {
      if (!remainder && separation.features.length <= mostPairedFeatures)
        return covarianceOfFeatures(separation, moments, point);
    } catch (error) {
      // Features without a variance may cancel, so the whole is judged.
      if (!(error instanceof NoExpectation)) throw error;
    }
    return covarianceByRule(kernel, axes, isFinite(noise) ? holds('finite noise') : claims.hasVariance(point), point);
  }

  return {
    ...fitToSolution(kernel, noise, finiteness, [means], remainderIntegrands(separation, dimension, noise)),
    covariance,
    tails: (x) => (isFinite(noise) ? tailsOfFiniteNoise : tailsOfFormulas(kernel, axes, claims, x)),
    requireFinite: remainder ? (end) => finiteness.requireAtEnd(end) : undefined,
  };
}

/** The features' expectations, as a rule of one row. */
function meansRule({ features, coefficients }: Separated, moments: Moments, claims: NoiseClaims, noise: Noise): Rule {
  function meanOf(feature: number, variant?: number): number {
    try {
      return moments.expectation(features[feature], variant);
    } catch (error) {
      if (!(error instanceof NoExpectation)) throw error;
      const piece = coefficients.findIndex((byFeature) => byFeature.has(feature));
      const mayCancel =
        error.isInfinite &&
        coefficients[piece].size > 1 &&
        pointsBeside(noise.start).every((x) => claims.pieceHasMean(piece, x).verdict !== 'fails');
      throw error.of(`${noise.describePiece(piece)}${mayCancel ? ' is taken term by term, and that of one term' : ''}`);
    }
  }
  const means = (variant?: number): Float64Array =>
    Float64Array.from(features, (_, feature) => meanOf(feature, variant));
  const rows = singleRow(means());
  const method = leastExact(moments.methods);
  const variants = method === 'reference sample' ? variantCount : method === 'quadrature' ? cruderMeshes.length : 0;
  return { method, rows, cruder: indices(variants).map((variant) => singleRow(means(variant))) };
}

/** Terms with the same random variables share a rule, which then has no more dimensions than it needs. */
function remainderIntegrands({ graph, remainders }: Separated, dimension: number, { axes }: Noise): Integrand[] {
  const terms = remainders.flatMap((remainder, piece) =>
    remainder.hasNoise ? summands(remainder).map((term) => ({ piece, term })) : [],
  );
  const groups = groupBy(terms, ({ term }) => noiseOf(term[1]).join());
  const rows = Math.min(budget.rule, budget.allRules / groups.size);
  return [...groups.values()].map((group) => {
    const byPiece = groupBy(group, ({ piece }) => piece);
    const formulas = remainders.map((_, piece): Node => graph.sum(byPiece.get(piece)?.map(({ term }) => term) ?? []));
    return integrandOfFormulas(graph, formulas, dimension, axes, rows);
  });
}
