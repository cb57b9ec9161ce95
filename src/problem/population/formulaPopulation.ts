import { compileFormulas } from '../../formula/compile.ts';
import { type Graph, type Node, type Term, termsOf } from '../../formula/graph.ts';
import { noiseOf, reachable } from '../../formula/reachable.ts';
import { singleRow } from '../../formula/rows.ts';
import type { Separation } from '../../formula/separate.ts';
import { InputError } from '../../support/inputError.ts';
import { indices, type Kernel } from '../kernel.ts';
import type { Population } from '../model.ts';
import { assemble, type Integral } from './assemble.ts';
import { covarianceOfFeatures } from './covariance.ts';
import { heavyTailOfAxes } from './heavyTail.ts';
import { Moments } from './moments.ts';
import { kinksOf } from './quadrature.ts';
import { leastExact, type Rule, variantCount } from './rule.ts';
import { covarianceByRule, infiniteExpectation, type Noise, ruleForPieces } from './unseparated.ts';

const nodesPerRule = 300_000;
const nodesInAll = 1_000_000;
const nodesForCovariance = 50_000;

/** Beyond this many, the pairs of features take longer than a rule does. */
const mostPairedFeatures = 400;

/** The features' expectations, as a rule of one row. */
function meansRule({ features, reduced }: Separation, moments: Moments, noise: Noise): Rule {
  const means = (variant?: number): Float64Array =>
    Float64Array.from(features, (feature) => moments.expectation(feature, variant));
  const best = means();
  const missing = best.findIndex((mean) => !Number.isFinite(mean));
  if (missing >= 0) {
    const subject = noise.describePiece(reduced.findIndex((piece) => noiseOf(piece).includes(missing)));
    const used = noiseOf(features[missing]).map((input) => noise.axes[input]);
    if (!Number.isNaN(best[missing]) || used.some((axis) => axis.distribution.heavyTailed))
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

/** The terms of a formula, through any nesting of sums. */
function summands(formula: Node): Term[] {
  const isSum = (node: Node): boolean => node.operation === 'sum';
  const coefficients = new Map([[formula, 1]]);
  for (const node of reachable([formula], isSum).filter(isSum).reverse()) {
    const outer = coefficients.get(node) ?? 0;
    coefficients.delete(node);
    for (const [inner, term] of termsOf(node)) coefficients.set(term, (coefficients.get(term) ?? 0) + outer * inner);
  }
  return [...coefficients].map(([term, coefficient]) => [coefficient, term]);
}

/** Terms with the same random variables share a rule, which then has no more dimensions than it needs. */
function remainderIntegrals(graph: Graph, remainders: Node[], dimension: number, noise: Noise): Integral[] {
  const groups = new Map<string, Term[][]>();
  remainders.forEach((remainder, piece) => {
    for (const term of remainder.hasNoise ? summands(remainder) : []) {
      const key = noiseOf(term[1]).join();
      if (!groups.has(key))
        groups.set(
          key,
          remainders.map(() => []),
        );
      groups.get(key)?.[piece].push(term);
    }
  });
  const budget = Math.min(nodesPerRule, nodesInAll / groups.size);
  return [...groups.values()].map((terms) => {
    const formulas = terms.map((ofPiece) => graph.sum(ofPiece));
    const inputs = noiseOf(...formulas);
    const functions = compileFormulas(formulas, dimension, inputs);
    const rule = ruleForPieces(functions, formulas.length, noise, inputs, kinksOf(graph, formulas), budget);
    return { functions, rule, first: 0, count: formulas.length };
  });
}

export function formulaPopulation(kernel: Kernel, graph: Graph, separation: Separation, noise: Noise): Population {
  const { dimension, count, reduced, remainder } = kernel;
  const { features, remainders } = separation;
  const moments = new Moments(graph, noise.axes);
  const integrals = [
    ...(reduced ? [{ functions: reduced, rule: meansRule(separation, moments, noise), first: 0, count }] : []),
    ...remainderIntegrals(graph, remainders, dimension, noise),
  ];
  return {
    ...assemble(dimension, count, integrals),
    covariance(x, active, multipliers) {
      const optimum = { x, active, multipliers };
      if (!remainder && features.length <= mostPairedFeatures)
        return covarianceOfFeatures(kernel, graph, features, moments, optimum);
      return covarianceByRule(
        kernel,
        noise.axes,
        kinksOf(graph, [...features, ...remainders]),
        nodesForCovariance,
        optimum,
      );
    },
    heavyTailReason: (x) => heavyTailOfAxes(kernel, noise.axes, x),
  };
}
