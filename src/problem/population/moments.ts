import { compileFormulas } from '../../formula/compile.ts';
import type { Graph, Node } from '../../formula/graph.ts';
import { noiseOf } from '../../formula/reachable.ts';
import { type Rows, singleRow } from '../../formula/rows.ts';
import type { ExpectationMethod } from '../model.ts';
import type { Axis } from './axis.ts';
import { divergentAxis } from './divergence.ts';
import { Polynomials } from './polynomial.ts';
import { kinksOf } from './quadrature.ts';
import { finiteRule, rowsOfVariant, variantCount } from './rule.ts';

const nodeBudget = 300_000;

/** Factors that share no random variable are independent, and their expectations multiply. */
function independentGroups(factors: Node[]): Node[][] {
  let groups: { factors: Node[]; inputs: number[] }[] = [];
  for (const factor of factors) {
    const inputs = noiseOf(factor);
    const joined = groups.filter((group) => group.inputs.some((input) => inputs.includes(input)));
    groups = groups.filter((group) => !joined.includes(group));
    groups.push({
      factors: [...joined.flatMap((group) => group.factors), factor],
      inputs: [...joined.flatMap((group) => group.inputs), ...inputs],
    });
  }
  return groups.map((group) => group.factors);
}

/** Expectations of formulas of the noise: exact moments for the polynomial part, and a rule for each other factor. */
export class Moments {
  /** Those that have been needed so far. */
  readonly methods = new Set<ExpectationMethod>();
  private readonly integrals = new Map<Node, number[]>();
  private readonly polynomials: Polynomials;
  private readonly graph: Graph;
  private readonly axes: Axis[];

  constructor(graph: Graph, axes: Axis[]) {
    this.graph = graph;
    this.axes = axes;
    this.polynomials = new Polynomials(graph, axes);
  }

  /** Not finite where the expectation does not exist. A `variant` asks for one of the cruder versions. */
  expectation(formula: Node, variant?: number): number {
    let total = 0;
    for (const { coefficient, factors } of this.polynomials.of(formula)) {
      total += independentGroups(factors).reduce(
        (product, group) => product * this.ofGroup(group, variant),
        coefficient,
      );
    }
    return total;
  }

  private ofGroup(factors: Node[], variant = variantCount): number {
    if (factors.every(({ operation }) => operation === 'noise')) {
      this.methods.add('exact moments');
      return this.axes[factors[0].numbers[0]].distribution.centralMoment(factors.length);
    }
    const integrand = factors
      .map((factor) => this.polynomials.formulaOf(factor))
      .reduce((left, right) => this.graph.product(left, right));
    const results = this.integrals.get(integrand) ?? this.integrate(integrand);
    this.integrals.set(integrand, results);
    return results[variant];
  }

  /** The variants, and then the best value. */
  private integrate(integrand: Node): number[] {
    const inputs = noiseOf(integrand);
    const functions = compileFormulas([integrand], 0, inputs);
    const none = new Float64Array(0);
    const sum = (rows: Rows): number => {
      const total = new Float64Array(1);
      functions.addValues(rows, none, 0, total, none);
      return total[0];
    };
    const used = inputs.map((input) => this.axes[input]);
    if (divergentAxis(used, (observation) => Math.abs(sum(singleRow(observation)))))
      return Array(variantCount + 1).fill(Infinity);
    const rule = finiteRule(this.axes, inputs, kinksOf(this.graph, [integrand]), nodeBudget, sum);
    this.methods.add(rule.method);
    return [...Array.from({ length: variantCount }, (_, variant) => sum(rowsOfVariant(rule, variant))), sum(rule.rows)];
  }
}
