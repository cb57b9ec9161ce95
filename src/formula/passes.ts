// Ways to walk a formula. None recurses, so no depth of formula can overflow the stack.

import { type Graph, type Node, reachable, type Term, termsOf } from './graph.ts';

/** A fact about every node, which a rule derives from the facts about its operands. Each is derived once. */
export function pass<Fact>(rule: (node: Node, of: (operand: Node) => Fact) => Fact): (node: Node) => Fact {
  const known = new Map<Node, Fact>();
  return function of(root: Node): Fact {
    const fact = known.get(root);
    if (fact !== undefined) return fact;
    for (const node of reachable([root], (open) => !known.has(open))) {
      if (!known.has(node)) known.set(node, rule(node, of));
    }
    return known.get(root) as Fact;
  };
}

/** Copies formulas into a graph. `replace` sees each copy, and may give another node in its place. */
export function rewriter(graph: Graph, replace: (copy: Node) => Node | undefined): (node: Node) => Node {
  return pass<Node>((node, of) => {
    const copy = graph.rebuild(node, node.operands.map(of));
    return replace(copy) ?? copy;
  });
}

/** The terms of a formula, through any nesting of sums. */
export function summands(formula: Node): Term[] {
  const isSum = (node: Node): boolean => node.operation === 'sum';
  if (isSum(formula) && !formula.operands.some(isSum)) return termsOf(formula);
  const coefficients = new Map([[formula, 1]]);
  for (const node of reachable([formula], isSum).filter(isSum).reverse()) {
    const outer = coefficients.get(node) ?? 0;
    coefficients.delete(node);
    for (const [inner, term] of termsOf(node)) coefficients.set(term, (coefficients.get(term) ?? 0) + outer * inner);
  }
  return [...coefficients].map(([term, coefficient]) => [coefficient, term]);
}

/** The size of a formula as scale·Π|factor|^exponent, through any nesting of products, quotients and powers. */
export function factorsOf(formula: Node): { scale: number; exponents: Map<Node, number> } {
  const isProduct = ({ operation, operands }: Node): boolean =>
    ['product', 'quotient', 'power', 'abs', 'constant'].includes(operation) ||
    (operation === 'sum' && operands.length === 1);
  const exponents = new Map([[formula, 1]]);
  let scale = 1;
  for (const node of reachable([formula], isProduct).filter(isProduct).reverse()) {
    const { operation, operands, numbers } = node;
    const outer = exponents.get(node) ?? 0;
    exponents.delete(node);
    if (operation === 'sum' || operation === 'constant') scale *= Math.abs(numbers[0]) ** outer;
    operands.forEach((operand, index) => {
      const inner = operation === 'power' ? numbers[0] : operation === 'quotient' && index === 1 ? -1 : 1;
      exponents.set(operand, (exponents.get(operand) ?? 0) + outer * inner);
    });
  }
  return { scale, exponents };
}

/** Of a formula as a polynomial in the noise, or in the decision variables. */
interface Leading {
  /** Infinity if it is no polynomial. */
  degree: number;
  /** Whether the other kind of input enters the terms of that degree. */
  isMixed: boolean;
}

export function polynomialPass(input: 'hasNoise' | 'hasVariable'): (formula: Node) => Leading {
  const other = input === 'hasNoise' ? 'hasVariable' : 'hasNoise';
  return pass<Leading>((node, of) => {
    const { operation, operands, numbers } = node;
    if (!node[input] || operands.length === 0) return { degree: Number(node[input]), isMixed: node[other] };
    const parts = operands.map(of);
    if (operation === 'sum') {
      const degree = parts.reduce((most, part) => Math.max(most, part.degree), 0);
      return { degree, isMixed: parts.some((part) => part.degree === degree && part.isMixed) };
    }
    const isProduct = operation === 'product' || (operation === 'quotient' && parts[1].degree === 0);
    const isPower = operation === 'power' && Number.isInteger(numbers[0]) && numbers[0] > 0;
    const degree = isProduct ? parts[0].degree + parts[1].degree : isPower ? numbers[0] * parts[0].degree : Infinity;
    return { degree, isMixed: parts.some(({ isMixed }) => isMixed) };
  });
}
