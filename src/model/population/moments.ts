// Expectations of formulas of the noise. A formula is expanded into a polynomial in the centred variables and in
// whatever else it holds. Independent factors multiply: powers of a variable have exact moments, and the rest a rule.

import { compileFormulas } from '../../formula/compile.ts';
import { type Graph, type Node, noiseOf, reachable } from '../../formula/graph.ts';
import {
  addPolynomials,
  degreeOf,
  multiplyPolynomials,
  type Polynomial,
  type Ring,
  wholePower,
} from '../../formula/polynomial.ts';
import { type Rows, singleRow } from '../../numerics/rows.ts';
import type { ExpectationMethod } from '../model.ts';
import type { Axis } from '../../random/axis.ts';
import { divergentAxis } from './divergence.ts';
import { kinksOf } from './quadrature.ts';
import { finiteRule, rowsOfVariant, variantCount } from './rule.ts';

const mostMonomials = 300_000;
const highestDegree = 32;

const reals: Ring<number> = {
  sum: (terms) => terms.reduce((total, [weight, coefficient]) => total + weight * coefficient, 0),
  product: (left, right) => left * right,
};

type Numeric = Polynomial<number>;

const withoutZeros = (polynomial: Numeric): Numeric => polynomial.filter(({ coefficient }) => coefficient !== 0);
const add = (terms: [number, Numeric][]): Numeric => withoutZeros(addPolynomials(reals, terms));

function multiply(left: Numeric, right: Numeric): Numeric | undefined {
  if (left.length * right.length > mostMonomials || degreeOf(left) + degreeOf(right) > highestDegree) return;
  return withoutZeros(multiplyPolynomials(reals, left, right));
}

/** Writes formulas of the noise as polynomials. As a factor, a random variable's node stands for ξ − E[ξ]. */
export class Polynomials {
  private readonly known = new Map<Node, Numeric>();

  constructor(
    private readonly graph: Graph,
    private readonly axes: Axis[],
  ) {}

  of(formula: Node): Numeric {
    for (const node of reachable([formula], (open) => !this.known.has(open))) {
      if (!this.known.has(node)) this.known.set(node, this.expand(node) ?? [{ coefficient: 1, factors: [node] }]);
    }
    return this.known.get(formula) as Numeric;
  }

  /** What is taken off a random variable: its mean, where it has one. */
  centre(input: number): number {
    const { mean } = this.axes[input].distribution;
    return Number.isFinite(mean) ? mean : 0;
  }

  private expand(node: Node): Numeric | undefined {
    const { operation, operands, numbers } = node;
    const [first, second] = operands.slice(0, 2).map((operand) => this.of(operand));
    switch (operation) {
      case 'constant':
        return withoutZeros([{ coefficient: numbers[0], factors: [] }]);
      case 'noise':
        return withoutZeros([
          { coefficient: this.centre(numbers[0]), factors: [] },
          { coefficient: 1, factors: [node] },
        ]);
      case 'sum':
        return add(operands.map((operand, term) => [numbers[term], this.of(operand)]));
      case 'product':
        return multiply(first, second);
      case 'quotient':
        if (!operands[1].hasNoise) return add([[1 / operands[1].numbers[0], first]]);
        return multiply(first, this.of(this.graph.power(operands[1], -1)));
      case 'power':
        return wholePower(first, numbers[0], highestDegree, multiply);
      case 'exp':
        return noiseOf(node).length > 1 ? this.exponentialOf(first) : undefined;
    }
  }

  /** exp(c + Σ cₖ(ξₖ − E[ξₖ])) is a product of independent factors. */
  private exponentialOf(exponent: Numeric): Numeric | undefined {
    const { graph } = this;
    if (!exponent.every(({ factors }) => factors.length <= 1)) return;
    const constant = exponent.find(({ factors }) => factors.length === 0)?.coefficient ?? 0;
    const factors = exponent.flatMap(({ coefficient, factors: [factor] }) =>
      factor ? [graph.call('exp', graph.scale(coefficient, this.formulaOf(factor)))] : [],
    );
    return [{ coefficient: Math.exp(constant), factors: factors.sort((a, b) => a.id - b.id) }];
  }

  /** The formula that a factor stands for. */
  formulaOf(factor: Node): Node {
    return factor.operation === 'noise' ? this.graph.shift(factor, -this.centre(factor.numbers[0])) : factor;
  }
}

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

export class Moments {
  /** Those that have been needed so far. */
  readonly methods = new Set<ExpectationMethod>();
  private readonly integrals = new Map<Node, number[]>();
  private readonly polynomials: Polynomials;

  constructor(
    private readonly graph: Graph,
    private readonly axes: Axis[],
  ) {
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
