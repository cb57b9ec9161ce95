import { Derivatives, supportsOf } from './derivatives.ts';
import type { Node } from './graph.ts';
import { Interpreter } from './interpreter.ts';
import { type Operand, type Output, Program } from './program.ts';
import type { RowFunctions } from './rowFunctions.ts';
import type { Rows } from './rows.ts';
import { Tape } from './tape.ts';

export type RowSums = (rows: Rows, sums: Float64Array) => void;

/** Beyond this many operations, generating code takes longer than a few solves on the tape itself. */
const longestProgram = 60_000;

function trace(tape: Tape, program: Program, columnOf: (input: number) => number): Operand[] {
  return tape.values<Operand>(program, ({ operation, numbers: [index] }) => {
    if (operation === 'variable') return program.entry('x', index);
    return operation === 'noise' ? program.column(columnOf(index)) : undefined;
  });
}

function isQuadratic({ nodes, operands }: Tape): boolean {
  const degrees: number[] = [];
  return nodes.every(({ operation, numbers, hasVariable }, slot) => {
    const below = operands[slot].map((operand) => degrees[operand]);
    if (!hasVariable || operation === 'variable') degrees[slot] = Number(hasVariable);
    else if (operation === 'sum') degrees[slot] = below.reduce((most, degree) => Math.max(most, degree));
    else if (operation === 'product') degrees[slot] = below[0] + below[1];
    else degrees[slot] = operation === 'power' && numbers[0] === 2 ? 2 * below[0] : Infinity;
    return degrees[slot] <= 2;
  });
}

/** For formulas without decision variables. */
export function compileSums(formulas: readonly Node[]): RowSums {
  const [tape, program] = [new Tape(formulas), new Program()];
  const values = trace(tape, program, (input) => input);
  const outputs = tape.outputs.map((slot, index): Output => [`sums[${index}]`, values[slot]]);
  return program.compile<RowSums>(['sums'], outputs);
}

/** `inputs` names the random input that each column of the rows holds. `overOneRow` promises a `singleRow`. */
export function compileFormulas(
  formulas: readonly Node[],
  dimension: number,
  inputs: readonly number[],
  overOneRow = false,
): RowFunctions {
  const tape = new Tape(formulas);
  const supports = supportsOf(tape);
  const columns = new Map(inputs.map((input, column) => [input, column]));
  const interpreter = new Interpreter(tape, supports, dimension, inputs);
  const differentiate = (program: Program): Derivatives<Operand> =>
    new Derivatives<Operand>(tape, supports, program).at(trace(tape, program, (input) => columns.get(input) as number));

  const generateValues = (program: Program): RowFunctions['addValues'] => {
    const { values, gradients } = differentiate(program);
    const outputs = tape.outputs.flatMap((slot, piece): Output[] => [
      [`values[first + ${piece}]`, values[slot]],
      ...supports[slot].map((variable, k): Output => [
        `gradients[first * ${dimension} + ${piece * dimension + variable}]`,
        gradients[slot][k],
      ]),
    ]);
    return program.compile(['x', 'first', 'values', 'gradients'], outputs);
  };

  const generateHessian = (program: Program): RowFunctions['addHessian'] => {
    const multipliers = tape.outputs.map((_, piece) => program.entry('multipliers', `first + ${piece}`));
    const hessian = new Array<Operand>(dimension ** 2).fill(0);
    differentiate(program).addHessian(multipliers, hessian, dimension);
    const outputs = hessian.map((value, entry): Output => [`hessian[${entry}]`, value]);
    return program.compile(['x', 'first', 'multipliers', 'hessian'], outputs);
  };

  let [gradientWork, hessianWork] = [0, 0];
  tape.operands.forEach((operands, slot) => {
    const sizes = operands.map((operand) => supports[operand].length);
    gradientWork += sizes.reduce((total, size) => total + size + 1, 0);
    if (tape.nodes[slot].operation !== 'sum' && sizes.length > 0) hessianWork += sizes[0] * (sizes[1] ?? sizes[0]);
  });
  return {
    addValues:
      gradientWork <= longestProgram
        ? generateValues(new Program(overOneRow))
        : interpreter.addValues.bind(interpreter),
    addHessian:
      gradientWork + hessianWork <= longestProgram
        ? generateHessian(new Program(overOneRow))
        : interpreter.addHessian.bind(interpreter),
    isQuadratic: isQuadratic(tape),
    addPrecisely: interpreter.addPrecisely.bind(interpreter),
  };
}
