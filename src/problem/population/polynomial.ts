import type { Graph, Node } from '../../formula/graph.ts';
import { noiseOf, reachable } from '../../formula/reachable.ts';
import type { Axis } from './axis.ts';

/** Its factors, in order of id, are centred random variables and subexpressions that are no polynomials. */
export interface Monomial {
  coefficient: number;
  factors: Node[];
}

const mostMonomials = 300_000;
const highestDegree = 32;

function collect(monomials: Monomial[]): Monomial[] {
  const alike = new Map<string, Monomial>();
  for (const { coefficient, factors } of monomials) {
    const key = factors.map((factor) => factor.id).join();
    alike.set(key, { coefficient: coefficient + (alike.get(key)?.coefficient ?? 0), factors });
  }
  return [...alike.values()].filter(({ coefficient }) => coefficient !== 0);
}

const scaled = (factor: number, monomials: Monomial[]): Monomial[] =>
  monomials.map(({ coefficient, factors }) => ({ coefficient: factor * coefficient, factors }));

function multiply(left: Monomial[] | undefined, right: Monomial[]): Monomial[] | undefined {
  if (!left || left.length * right.length > mostMonomials) return;
  const products = left.flatMap((first) =>
    right.map((second) => ({
      coefficient: first.coefficient * second.coefficient,
      factors: [...first.factors, ...second.factors].sort((a, b) => a.id - b.id),
    })),
  );
  return products.some(({ factors }) => factors.length > highestDegree) ? undefined : collect(products);
}

/** Writes formulas of the noise as polynomials. As a factor, a random variable's node stands for ξ − E[ξ]. */
export class Polynomials {
  private readonly known = new Map<Node, Monomial[]>();
  private readonly graph: Graph;
  private readonly axes: Axis[];

  constructor(graph: Graph, axes: Axis[]) {
    this.graph = graph;
    this.axes = axes;
  }

  of(formula: Node): Monomial[] {
    for (const node of reachable([formula], (open) => !this.known.has(open))) {
      if (!this.known.has(node)) this.known.set(node, this.expand(node) ?? [{ coefficient: 1, factors: [node] }]);
    }
    return this.known.get(formula) as Monomial[];
  }

  /** What is taken off a random variable: its mean, where it has one. */
  centre(input: number): number {
    const { mean } = this.axes[input].distribution;
    return Number.isFinite(mean) ? mean : 0;
  }

  private expand(node: Node): Monomial[] | undefined {
    const { operation, operands, numbers } = node;
    const [first, second] = operands.slice(0, 2).map((operand) => this.of(operand));
    switch (operation) {
      case 'constant':
        return collect([{ coefficient: numbers[0], factors: [] }]);
      case 'noise':
        return collect([
          { coefficient: this.centre(numbers[0]), factors: [] },
          { coefficient: 1, factors: [node] },
        ]);
      case 'sum':
        return collect(operands.flatMap((operand, term) => scaled(numbers[term], this.of(operand))));
      case 'product':
        return multiply(first, second);
      case 'quotient':
        if (!operands[1].hasNoise) return scaled(1 / operands[1].numbers[0], first);
        return multiply(first, this.of(this.graph.power(operands[1], -1)));
      case 'power':
        if (!Number.isInteger(numbers[0]) || numbers[0] < 0 || numbers[0] > highestDegree) return;
        return Array.from({ length: numbers[0] - 1 }).reduce<Monomial[] | undefined>(
          (power) => multiply(power, first),
          first,
        );
      case 'exp':
        return noiseOf(node).length > 1 ? this.exponentialOf(first) : undefined;
    }
  }

  /** exp(c + Σ cₖ(ξₖ − E[ξₖ])) is a product of independent factors. */
  private exponentialOf(exponent: Monomial[]): Monomial[] | undefined {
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
