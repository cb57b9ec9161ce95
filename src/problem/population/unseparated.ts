import type { RowFunctions } from '../../formula/rowFunctions.ts';
import { type Rows, singleRow } from '../../formula/rows.ts';
import { InputError } from '../../support/inputError.ts';
import type { Kernel } from '../kernel.ts';
import type { Axis } from './axis.ts';
import { covarianceOverRows, influence, type Optimum } from './covariance.ts';
import { divergentAxis } from './divergence.ts';
import { observe } from './observe.ts';
import type { Kink } from './quadrature.ts';
import { finiteRule, type Rule, ruleFor, visibleRadius } from './rule.ts';

/** The independent random variables of a problem, and what its messages need. */
export interface Noise {
  axes: Axis[];
  start: number[];
  /** Such as "bowls.yaml, line 7, column 5: The expectation of piece 1". */
  describePiece(piece: number): string;
}

export const infiniteExpectation = (subject: string, axes: Axis[]): InputError =>
  new InputError(
    `${subject} is infinite or does not exist under ${axes.map(({ label }) => label).join(' and ')}. ` +
      'Use noise with lighter tails, or a piece that grows more slowly and has no pole.',
  );

/** The rule for functions of x and these inputs, once their expectations are seen to be finite about the start. */
export function ruleForPieces(
  functions: RowFunctions,
  count: number,
  { axes, start, describePiece }: Noise,
  inputs: number[],
  kinks: Kink[],
  budget: number,
): Rule {
  const valuesAt = (x: number[], rows: Rows): Float64Array => {
    const values = new Float64Array(count);
    functions.addValues(rows, Float64Array.from(x), 0, values, new Float64Array(count * x.length));
    return values;
  };
  const used = inputs.map((input) => axes[input]);
  const size = (values: Float64Array): number => values.reduce((total, value) => total + Math.abs(value), 0);
  const divergent = (offset: number, measure = size): Axis | undefined => {
    const x = start.map((value, j) => value + (offset * Math.max(Math.abs(value), 1)) / (j + 1));
    return divergentAxis(used, (observation) => measure(valuesAt(x, singleRow(observation))));
  };
  // Where x multiplies the noise, a start at 0 hides it; and a domain may lie on one side of the start.
  for (const offsets of [[0], [0.01, -0.01]]) {
    const [axis, ...others] = offsets.map((offset) => divergent(offset));
    if (!axis || others.includes(undefined)) continue;
    const piece = [...Array(count).keys()].find((index) => divergent(offsets[0], (values) => Math.abs(values[index])));
    throw infiniteExpectation(`${describePiece(piece ?? 0)} ${offsets[0] === 0 ? 'at' : 'near'} the start`, [axis]);
  }
  return finiteRule(axes, inputs, kinks, budget, (rows) => size(valuesAt(start, rows)));
}

/** For pieces that do not separate. */
export function covarianceByRule(
  kernel: Kernel,
  axes: Axis[],
  kinks: Kink[],
  budget: number,
  optimum: Optimum,
): number[][] | null {
  const respond = observe(kernel, optimum.x);
  const square = (observation: Float64Array): number =>
    influence(respond(observation), optimum).reduce((total, entry) => total + entry ** 2, 0);
  if (divergentAxis(axes, square)) return null;
  const within = (limit: number): number[][] | null =>
    covarianceOverRows(kernel, [ruleFor(axes, [...axes.keys()], kinks, budget, limit).rows], optimum);
  return within(Infinity) ?? within(visibleRadius);
}
