import { compileFormulas } from '../../formula/compile.ts';
import { type Graph, type Node, noiseOf } from '../../formula/graph.ts';
import type { RowFunctions } from '../../formula/rowFunctions.ts';
import type { Axis } from '../../random/axis.ts';
import { firstOrder } from '../../solver/pieces.ts';
import { indices } from '../../support/collections.ts';
import { kinksOf, type Landmark, peaksOf } from './landmarks.ts';
import { withLogGaps } from './logGaps.ts';
import { isolatedDip } from './locate.ts';
import { dimensionOf, type Domain, mostGradedDimension } from './quadrature.ts';
import { evenMesh, firstRule, type Rule } from './rule.ts';

/** Functions of x and a row of a rule for the domain. */
export interface Integrand {
  functions: RowFunctions;
  domain: Domain;
  /** Of the functions with these indices. */
  peaks(x: readonly number[], chosen: readonly number[]): Landmark[];
}

export function integrandOfFormulas(
  graph: Graph,
  written: Node[],
  dimension: number,
  axes: Axis[],
  budget: number,
): Integrand {
  const variables = { axes, inputs: noiseOf(...written), budget };
  const { formulas, gaps } = evenMesh(variables) ? withLogGaps(graph, written, axes) : { formulas: written, gaps: [] };
  const kinks = kinksOf(graph, written);
  return {
    functions: compileFormulas(formulas, dimension, [...variables.inputs, ...gaps.map(({ column }) => column)]),
    domain: { ...variables, gaps, kinks },
    peaks(x, chosen) {
      const peaks = peaksOf(
        graph,
        chosen.map((index) => written[index]),
        x,
      );
      const mayGrade = dimensionOf(variables) <= mostGradedDimension;
      return [...peaks, ...(mayGrade ? [...kinks, ...peaks] : []).flatMap((landmark) => isolatedDip(landmark, axes))];
    },
  };
}

/** Plain functions show nothing of their shape. */
export function integrandOfFunctions(functions: RowFunctions, axes: Axis[], budget: number): Integrand {
  return { functions, domain: { axes, inputs: indices(axes.length), gaps: [], kinks: [], budget }, peaks: () => [] };
}

/** The first rule for these many functions, at x. */
export function ruleAt({ functions, domain }: Integrand, count: number, x: readonly number[]): Rule {
  return firstRule(domain, (rows) => {
    const { values, gradients } = firstOrder({ count, dimension: x.length });
    functions.addValues(rows, Float64Array.from(x), 0, values, gradients);
    return values.reduce((size, value) => size + Math.abs(value), 0);
  });
}
