import { exp, log1p } from '../numerics/elementary.ts';
import { pow } from '../numerics/pow.ts';
import { type Algebra, doubleAlgebra, guardedSoftplus, type Jet, type Primitive } from './algebra.ts';

interface Instruction {
  id: number;
  operands: Operand[];
  /** JavaScript, with $0 and $1 for the operands. */
  template: string;
  /** False if it is the same in every row. */
  varies: boolean;
}

export type Operand = number | Instruction;

/** The array entry to which the weighted sum of an operand over the rows is added. */
export type Output = [target: string, value: Operand];

/** V8 does not optimise a function of much more than this. */
const instructionsPerFunction = 2500;

const templates: Partial<Record<Primitive, string>> = {
  quotient: '$0 / $1',
  exp: 'exp($0)',
  log1p: 'log1p($0)',
  isPositive: '($0 > 0) | 0',
  fence: '$0 > 0 ? 0 : NaN',
  // Math.sign branches, and the signs of data cannot be predicted.
  sign: '$0 === $0 ? (($0 > 0) | 0) - (($0 < 0) | 0) : NaN',
};

const rowsHeader = 'const { data, stride, count, weights, scale } = rows;';
const rowLoop = 'for (let row = 0; row < count; row++)';
const rowWeight = 'const weight = weights === null ? 1 : weights[row];';

/**
 * The algebra whose values are lines of JavaScript. It folds constants and shares repeated lines. The code is made of
 * numbers and fixed templates alone: no text of the user's can reach it.
 */
export class Program implements Algebra<Operand> {
  private readonly instructions = new Map<string, Instruction>();

  constructor(private readonly overOneRow = false) {}

  entry(array: string, index: number | string): Operand {
    return this.emit(`${array}[${index}]`, []);
  }

  column(index: number): Operand {
    return this.emit(`data[${index}${this.overOneRow ? '' : ' * stride + row'}]`, [], true);
  }

  from(value: number): Operand {
    return value;
  }

  add(left: Operand, right: Operand): Operand {
    if (typeof left === 'number' && typeof right === 'number') return left + right;
    return left === 0 ? right : right === 0 ? left : this.emit('$0 + $1', [left, right]);
  }

  multiply(left: Operand, right: Operand): Operand {
    if (typeof left === 'number' && typeof right === 'number') return left * right;
    if (left === 0 || right === 0) return 0;
    return left === 1 ? right : right === 1 ? left : this.emit('$0 * $1', [left, right]);
  }

  power(base: Operand, exponent: number): Operand {
    if (typeof base === 'number') return pow(base, exponent);
    if (exponent === 0) return 1;
    if (exponent === 0.5) return this.emit('Math.sqrt($0)', [base]);
    if (exponent < 0) return this.call('quotient', 1, this.power(base, -exponent));
    if (!Number.isInteger(exponent) || exponent > 16) return this.call('pow', base, exponent);
    const half = this.power(base, exponent >> 1);
    return this.multiply(this.multiply(half, half), exponent % 2 === 1 ? base : 1);
  }

  call(name: Primitive, ...operands: Operand[]): Operand {
    if (operands.every((operand) => typeof operand === 'number')) return doubleAlgebra.call(name, ...operands);
    return this.emit(templates[name] ?? `Math.${name}(${operands.length === 1 ? '$0' : '$0, $1'})`, operands);
  }

  softplus(t: Operand): Jet<Operand> {
    return guardedSoftplus<Operand>(this, t);
  }

  /** A function of `rows` and the other parameters that adds each output's weighted sum to its target. */
  compile<Routine>(parameters: string[], allOutputs: Output[]): Routine {
    const outputs = allOutputs.filter(([, value]) => value !== 0);
    const instructions = this.neededFor(outputs.map(([, value]) => value));
    const isShort = instructions.length + outputs.length <= instructionsPerFunction;
    const write = !isShort ? inParts : this.overOneRow ? withoutLoop : asOneLoop;
    const source = write(['rows', ...parameters].join(', '), instructions, outputs);
    return new Function('exp', 'log1p', source)(exp, log1p) as Routine;
  }

  /** A function of the parameters that returns one operand. */
  compileValue<Routine>(parameters: string[], value: Operand): Routine {
    const lines = this.neededFor([value]).map(definition).join('\n');
    const source = `return function (${parameters.join(', ')}) { ${lines} return ${local(value)}; };`;
    return new Function('exp', 'log1p', source)(exp, log1p) as Routine;
  }

  private neededFor(results: Operand[]): Instruction[] {
    const needed = new Set(results);
    for (const value of needed) if (typeof value !== 'number') value.operands.forEach((operand) => needed.add(operand));
    return [...this.instructions.values()].filter((instruction) => needed.has(instruction));
  }

  private emit(template: string, operands: Operand[], readsRow = false): Instruction {
    const key = `${template} ${operands.map(local).join()}`;
    const varies = readsRow || operands.some((operand) => typeof operand !== 'number' && operand.varies);
    const instruction = this.instructions.get(key) ?? { id: this.instructions.size, operands, template, varies };
    this.instructions.set(key, instruction);
    return instruction;
  }
}

const local = (operand: Operand): string => (typeof operand === 'number' ? `(${operand})` : `v${operand.id}`);

const expression = ({ template, operands }: Instruction, name: (operand: Operand) => string): string =>
  template.replace(/\$(\d)/g, (_, index: string) => name(operands[Number(index)]));

const definition = (line: Instruction): string => `const ${local(line)} = ${expression(line, local)};`;

function withoutLoop(parameters: string, instructions: Instruction[], outputs: Output[]): string {
  const additions = outputs.map(([target, value]) => `${target} += scale * ${local(value)};`);
  return [`return function (${parameters}) { ${rowsHeader}`, ...instructions.map(definition), ...additions, '};'].join(
    '\n',
  );
}

function asOneLoop(parameters: string, instructions: Instruction[], outputs: Output[]): string {
  const define = (varies: boolean): string[] => instructions.filter((line) => line.varies === varies).map(definition);
  return [
    `return function (${parameters}) { ${rowsHeader}`,
    ...define(false),
    ...outputs.map((_, index) => `let total${index} = 0;`),
    `${rowLoop} { ${rowWeight}`,
    ...define(true),
    ...outputs.map(([, value], index) => `total${index} += weight * ${local(value)};`),
    '}',
    ...outputs.map(([target], index) => `${target} += scale * total${index};`),
    '};',
  ].join('\n');
}

/** A long program is cut into functions that pass their values on through an array. */
function inParts(parameters: string, instructions: Instruction[], outputs: Output[]): string {
  const stored = (operand: Operand): string => (typeof operand === 'number' ? local(operand) : `store[${operand.id}]`);
  const lines = [
    ...instructions.map((line) => `${stored(line)} = ${expression(line, stored)};`),
    ...outputs.map(([target, value]) => `${target} += scale * weight * ${stored(value)};`),
  ];
  const length = instructionsPerFunction / 2;
  const parts = Array.from({ length: Math.ceil(lines.length / length) }, (_, part) => {
    const body = lines.slice(part * length, (part + 1) * length).join('\n');
    return `function (row, ${parameters}) { ${rowsHeader} ${rowWeight}\n${body} }`;
  });
  return `const store = new Float64Array(${(instructions.at(-1)?.id ?? 0) + 1});
    const parts = [${parts.join(',\n')}];
    return function (${parameters}) { ${rowsHeader} ${rowLoop} for (const part of parts) part(row, ${parameters}); };`;
}
