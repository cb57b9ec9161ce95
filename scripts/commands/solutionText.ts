import type { Problem } from '../../src/problem/problem.ts';
import type { Solution } from '../../src/solver/solution.ts';

/** In plain ASCII, so that it can be pasted into --start or a program. */
const digits = (value: number, count = 12): string => String(Number(value.toPrecision(count)));

function block(title: string, rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return [`\n${title}`, ...rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`)].join('\n');
}

/** A solution and its certificate, for the terminal. */
export function solutionText({ variables, pieceNames }: Problem, solution: Solution): string {
  const { status, x, value, active, multipliers, dimV, dimU, residual } = solution;
  if (status === 'unbounded') {
    return 'There is no minimiser: the maximum falls without limit, or towards a value that it never takes.';
  }
  const point = variables.map((name, index) => [name, digits(x[index])] as const);
  if (status === 'stalled') {
    return [
      'The solver stopped without a certificate, so this point may be far from a minimiser. Try another --start.',
      block(`Last point, with value ${digits(value)} and residual ${digits(residual, 2)}`, point),
    ].join('\n');
  }
  return [
    block('Minimiser', point),
    block(
      'Active pieces and their multipliers',
      active.map((piece, index) => [pieceNames[piece], digits(multipliers[index], 6)]),
    ),
    `\nValue ${digits(value)}, residual ${digits(residual, 2)}, dim V = ${dimV}, dim U = ${dimU}`,
  ].join('\n');
}
