import type { Algebra } from './algebra.ts';
import type { Node } from './graph.ts';
import type { Tape } from './tape.ts';

/** For each slot, the decision variables that it depends on, ascending. */
export function supportsOf(tape: Tape): number[][] {
  const supports: number[][] = [];
  tape.nodes.forEach((node, slot) => {
    const operands = tape.operands[slot];
    if (node.operation === 'variable') supports.push([node.numbers[0]]);
    else if (operands.length === 1) supports.push(supports[operands[0]]);
    else supports.push([...new Set(operands.flatMap((operand) => supports[operand]))].sort((a, b) => a - b));
  });
  return supports;
}

/**
 * Automatic differentiation at one point, in any algebra. Sparse gradients go forward through the tape. A backward
 * pass then gives each node's adjoint, and the Hessian is Σ adjoint · (the node's own second derivatives) · ∇a∇bᵀ
 * over the nodes that are not linear in their operands a and b.
 */
export class Derivatives<Value> {
  readonly values: Value[];
  /** By slot, aligned with the slot's support. */
  readonly gradients: Value[][] = [];
  private readonly partials: Value[][] = [];
  private readonly curvatures: Value[] = [];
  private readonly tape: Tape;
  private readonly supports: number[][];
  private readonly algebra: Algebra<Value>;

  constructor(tape: Tape, supports: number[][], algebra: Algebra<Value>, values: Value[]) {
    this.values = values;
    this.tape = tape;
    this.supports = supports;
    this.algebra = algebra;
    const zero = algebra.from(0);
    const dense: Value[] = [];
    tape.nodes.forEach((node, slot) => {
      const operands = tape.operands[slot];
      const [partials, curvature] = this.local(node, values[slot], values[operands[0]], values[operands[1]]);
      this.partials.push(partials);
      this.curvatures.push(curvature ?? zero);
      for (const variable of supports[slot]) dense[variable] = node.operation === 'variable' ? algebra.from(1) : zero;
      partials.forEach((partial, index) => {
        const support = supports[operands[index]];
        const gradient = this.gradients[operands[index]];
        for (let k = 0; k < support.length; k++) {
          dense[support[k]] = algebra.add(dense[support[k]], algebra.multiply(partial, gradient[k]));
        }
      });
      this.gradients.push(supports[slot].map((variable) => dense[variable]));
    });
  }

  /** Adds the upper triangle of Σ weights[i]·∇²outputᵢ to a flat matrix. */
  addHessian(weights: ArrayLike<Value>, hessian: Value[], dimension: number): void {
    const { tape, algebra } = this;
    const zero = algebra.from(0);
    const adjoints = tape.nodes.map(() => zero);
    tape.outputs.forEach((slot, output) => (adjoints[slot] = algebra.add(adjoints[slot], weights[output])));
    for (let slot = tape.nodes.length - 1; slot >= 0; slot--) {
      const { operation, hasVariable } = tape.nodes[slot];
      const [adjoint, operands] = [adjoints[slot], tape.operands[slot]];
      if (adjoint === zero || !hasVariable || operation === 'variable') continue;
      this.partials[slot].forEach((partial, index) => {
        adjoints[operands[index]] = algebra.add(adjoints[operands[index]], algebra.multiply(adjoint, partial));
      });
      if (operation === 'product') {
        this.addOuterProduct(adjoint, operands[0], operands[1], hessian, dimension);
        this.addOuterProduct(adjoint, operands[1], operands[0], hessian, dimension);
      } else if (operation !== 'sum') {
        const factor = algebra.multiply(adjoint, this.curvatures[slot]);
        this.addOuterProduct(factor, operands[0], operands[0], hessian, dimension);
      }
    }
  }

  private addOuterProduct(factor: Value, left: number, right: number, hessian: Value[], dimension: number): void {
    const { algebra } = this;
    const [columns, rightGradient] = [this.supports[right], this.gradients[right]];
    this.supports[left].forEach((row, j) => {
      const scaled = algebra.multiply(factor, this.gradients[left][j]);
      for (let k = columns.length - 1; k >= 0 && columns[k] >= row; k--) {
        const entry = row * dimension + columns[k];
        hessian[entry] = algebra.add(hessian[entry], algebra.multiply(scaled, rightGradient[k]));
      }
    });
  }

  /** A node's derivatives with respect to its operands. */
  private local(node: Node, value: Value, first: Value, second: Value): [partials: Value[], curvature?: Value] {
    const { algebra } = this;
    const times = (factor: number, operand: Value): Value => algebra.multiply(algebra.from(factor), operand);
    if (!node.hasVariable) return [[]];
    switch (node.operation) {
      case 'sum':
        return [node.numbers.map((coefficient) => algebra.from(coefficient))];
      case 'product':
        return [[second, first]];
      case 'exp':
        return [[value], value];
      case 'log': {
        const reciprocal = algebra.power(first, -1);
        return [[reciprocal], times(-1, algebra.power(reciprocal, 2))];
      }
      case 'softplus': {
        const [, slope, curvature] = algebra.softplus(first);
        return [[slope], curvature];
      }
      case 'power': {
        const [exponent] = node.numbers;
        // Below 1, exponent − 1 may round, and many digits would then see a derivative that is not the value's.
        const lowered = (by: number): Value =>
          exponent < 1 ? algebra.multiply(value, algebra.power(first, -by)) : algebra.power(first, exponent - by);
        const lessOne = algebra.add(algebra.from(exponent), algebra.from(-1));
        return [[times(exponent, lowered(1))], algebra.multiply(times(exponent, lessOne), lowered(2))];
      }
      default:
        return [[]];
    }
  }
}
