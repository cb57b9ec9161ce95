import { suggestion } from '../support/suggestion.ts';
import type { Graph, MathFunction, Node } from './graph.ts';
import { FormulaError, type Token } from './tokenize.ts';

const smooth = ['exp', 'log', 'sqrt'];

/** The functions that may not take a decision variable, each with what to do about it. */
const rough = new Map<string, string>([
  ['abs', 'Write g + abs(h) as the two pieces g + h and g - h, or smooth it as sqrt(h^2 + 1e-6).'],
  ['max', 'Write g + max(h, k) as the two pieces g + h and g + k, or smooth it as log(exp(h) + exp(k)).'],
  ['min', 'A minimum is not convex; write g - min(h, k) as the two pieces g - h and g - k.'],
  ['sign', 'It jumps, and pieces must be smooth.'],
  ['sin', 'It is not convex.'],
  ['cos', 'It is not convex.'],
]);

export function applyFunction(graph: Graph, token: Token, operands: Node[]): Node {
  const name = token.text.toLowerCase();
  const fail = (message: string): never => {
    throw new FormulaError(message, token.offset);
  };
  if (name === 'ln') fail('Write the natural logarithm as log.');
  if (!smooth.includes(name) && !rough.has(name)) {
    fail(`There is no function "${token.text}". ${suggestion(name, [...smooth, ...rough.keys()])}`);
  }
  const takesMany = name === 'min' || name === 'max';
  if (takesMany ? operands.length < 2 : operands.length !== 1) {
    fail(`${name} takes ${takesMany ? 'two or more arguments' : 'one argument'}, not ${operands.length}.`);
  }
  if (rough.has(name) && operands.some((operand) => operand.hasVariable)) {
    const why = name === 'abs' || name === 'max' ? ' Each piece must be smooth; the kinks lie between pieces.' : '';
    fail(`${name} cannot take a decision variable.${why} ${rough.get(name)}`);
  }
  if (takesMany) return operands.reduce((left, right) => graph.call(name, left, right));
  return name === 'sqrt' ? graph.power(operands[0], 0.5) : graph.call(name as MathFunction, operands[0]);
}
