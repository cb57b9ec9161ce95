// Formulas of the noise alone: which variables they use, what values they take, and where they may have poles.

import { pow } from '../../numerics/pow.ts';
import type { Axis } from '../../random/axis.ts';
import { distinct } from '../../support/collections.ts';
import { doubleAlgebra } from '../algebra.ts';
import { type Graph, type Node, termsOf } from '../graph.ts';
import { pass } from '../passes.ts';
import { operate } from '../tape.ts';
import { contains, type Range, rangePass } from './range.ts';

/** A discrete variable with more outcomes is known by its range alone. */
const mostOutcomes = 10_000;

/** A nest of squares doubles the candidates at each level. */
const mostCandidates = 64;

/** The operand at whose zero a node has a pole, or a domain that ends. */
export function singularOperand({ operation, operands, numbers: [exponent] }: Node): Node | undefined {
  if (operation === 'quotient') return operands[1];
  const isSingularPower = operation === 'power' && (exponent < 0 || !Number.isInteger(exponent));
  return isSingularPower || operation === 'log' || operation === 'pow' ? operands[0] : undefined;
}

export class NoiseFormulas {
  constructor(
    readonly graph: Graph,
    readonly axes: Axis[],
  ) {}

  /** Ascending. */
  readonly inputs: (node: Node) => number[] = pass((node, of) =>
    node.operation === 'noise' ? [node.numbers[0]] : distinct(node.operands.flatMap(of)),
  );

  readonly range: (node: Node) => Range = rangePass((node) => {
    if (node.operation === 'noise') return this.axes[node.numbers[0]].support;
    const values = this.atOutcomes(node);
    if (!values?.every(Number.isFinite) || this.axes[this.inputs(node)[0]].distribution.ends.length > 0) return;
    return [Math.min(...values), Math.max(...values)];
  });

  /** The value at each outcome, for a formula of one discrete variable. */
  readonly atOutcomes: (node: Node) => number[] | null = pass((node, of) => {
    const [input, other] = this.inputs(node);
    const outcomes = other === undefined && this.axes[input]?.outcomes;
    if (!outcomes || outcomes.length > mostOutcomes) return null;
    if (node.operation === 'noise') return outcomes.map(({ value }) => value);
    const columns = node.operands.map((operand) => of(operand) ?? outcomes.map(() => this.range(operand)[0]));
    return outcomes.map((_, k) =>
      operate(
        doubleAlgebra,
        node,
        columns.map((column) => column[k]),
      ),
    );
  });

  /** For a formula of one variable: the points where it may have a pole or leave its domain, and whether they are all. */
  readonly poles: (node: Node) => { points: number[]; areAll: boolean } = pass((node, of) => {
    const operand = singularOperand(node);
    const own = operand?.hasNoise ? this.zeros(operand) : [];
    const below = node.operands.map(of);
    return {
      points: distinct([...(own ?? []), ...below.flatMap(({ points }) => points)]),
      areAll: own !== null && below.every(({ areAll }) => areAll),
    };
  });

  /** Points among which are all the zeros of a formula of one variable, found by undoing its operations; or null. */
  private zeros(formula: Node): number[] | null {
    const points: number[] = [];
    const equations: [Node, number][] = [[formula, 0]];
    for (let equation = equations.pop(); equation; equation = equations.pop()) {
      const [node, value] = equation;
      if (!node.hasNoise || !Number.isFinite(value) || !contains(this.range(node), value)) continue;
      const simpler = node.operation === 'noise' ? [] : this.undo(node, value);
      if (node.operation === 'noise') points.push(value);
      if (simpler === null || points.length + equations.length > mostCandidates) return null;
      equations.push(...simpler);
    }
    return points;
  }

  /** Equations in the operands, one of which holds wherever node = value begins or ends to hold. */
  private undo(node: Node, value: number): [Node, number][] | null {
    const { operation, operands, numbers } = node;
    const [first, second] = operands;
    const constant = (operand: Node): number => this.range(operand)[0];
    const eitherSign = (size: number): [Node, number][] => distinct([-size, size]).map((root) => [first, root]);
    switch (operation) {
      case 'sum': {
        const [[coefficient, term], other] = termsOf(node).filter(([, operand]) => operand.hasNoise);
        const fixed = termsOf(node).filter(([, operand]) => !operand.hasNoise);
        const rest = fixed.reduce((total, [weight, operand]) => total + weight * constant(operand), 0);
        return other ? null : [[term, (value - rest) / coefficient]];
      }
      case 'product':
        return value === 0 ? operands.map((operand) => [operand, 0]) : null;
      case 'quotient':
        if (!first.hasNoise) return [[second, constant(first) / value]];
        return value === 0 ? [[first, 0]] : second.hasNoise ? null : [[first, value * constant(second)]];
      case 'power':
        return eitherSign(pow(Math.abs(value), 1 / numbers[0]));
      case 'abs':
        return eitherSign(value);
      case 'sign':
        return [[first, 0]];
      case 'exp':
        return [[first, Math.log(value)]];
      case 'log':
        return [[first, Math.exp(value)]];
      case 'softplus':
        return [[first, value + Math.log(-Math.expm1(-value))]];
      case 'min':
      case 'max':
        return operands.map((operand) => [operand, value]);
      default:
        return null;
    }
  }
}
