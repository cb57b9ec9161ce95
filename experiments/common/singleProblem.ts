import { formatCount } from '../../src/output/format.ts';
import type { Table } from '../../src/output/result.ts';
import { requireConvex } from '../../src/problem/requireConvex.ts';
import { replicationSample } from '../../src/simulation/replications.ts';
import { solve } from '../../src/solver/solve.ts';
import { InputError } from '../../src/support/inputError.ts';
import { findTruth } from '../../src/theory/findTruth.ts';
import { doubles } from '../../src/theory/precise/precision.ts';
import { affordableDigits } from '../../src/theory/vu/affordableDigits.ts';
import { describeMinimum, isRefinable, type Minimum } from '../../src/theory/vu/minimum.ts';
import type { Context, Settings } from '../experiment.ts';

const defaultSize = 100;

/** Roughly the most seconds that the arithmetic may take. A user who asks for digits will wait longer for them. */
const budget = { byDefault: 20, whenAsked: 80 };

/** The one problem that an experiment on the VU-decomposition studies. */
export interface SingleProblem {
  minimum: Minimum;
  /** Such as "maxquad, N = 100", for the charts. */
  label: string;
  chosen: Settings;
}

/** A deterministic problem as it is, or else the SAA problem of the first replication at `size`. */
export function singleProblem({ problem, model, settings, analysis }: Context): SingleProblem {
  if (model.drawsPerObservation === 0) {
    if (settings.size !== undefined)
      throw new InputError(`${problem.name} has no randomness to sample. Leave out "size".`);
    return { minimum: describeMinimum(model.population().pieces, analysis().truth), label: problem.name, chosen: {} };
  }

  const size = settings.size ?? defaultSize;
  const label = `${problem.name}, N = ${formatCount(size)}`;
  const { pieces } = replicationSample(model, settings.seed, size, 0);
  const solution = solve(pieces, { x: problem.start });
  for (const x of [problem.start, solution.x]) requireConvex(problem, pieces, x);
  if (solution.status !== 'optimal') {
    throw new InputError(
      solution.status === 'unbounded'
        ? `${label}: this sample's problem has no minimiser. Try a larger size or another seed, or add a piece that grows in every direction.`
        : `${label}: the solver found no certificate for this sample's problem. Give the file a "start" inside the domain of every piece, or try another seed.`,
    );
  }
  return {
    minimum: describeMinimum(pieces, findTruth({ pieces, variants: () => [] }, solution)),
    label,
    chosen: { size },
  };
}

/** The digits to work with for about `vSteps` V-steps, and a note if they are not those that were asked for. */
export function chooseDigits(
  minimum: Minimum,
  asked: number | undefined,
  byDefault: number,
  vSteps: (digits: number) => number,
): { digits: number; notes: string[] } {
  const wanted = asked ?? byDefault;
  if (!isRefinable(minimum)) return { digits: doubles.digits, notes: [] };
  if (wanted <= doubles.digits)
    return { digits: doubles.digits, notes: ['Up to 16 digits, the arithmetic is that of doubles.'] };
  const digits = affordableDigits(minimum, wanted, vSteps, asked === undefined ? budget.byDefault : budget.whenAsked);
  if (digits === wanted) return { digits, notes: [] };
  const note = minimum.pieces.inArithmetic
    ? `${formatCount(wanted)} digits would take too long on this problem, so this ran ${arithmeticOf(digits)}.${asked === undefined ? ' Setting "digits" yourself allows a longer run.' : ''}`
    : 'Pieces that are plain functions work in doubles only, so little of the convergence can be seen. Write them as formulas to use more digits.';
  return { digits, notes: [note] };
}

export const arithmeticOf = (digits: number): string =>
  digits > doubles.digits ? `with ${formatCount(digits)} digits` : 'in doubles';

/** Without Assumption 4 the multipliers are not determined, and neither is H. */
export type HypothesesRow = {
  active_pieces: number;
  dim_V: number;
  dim_U: number;
  assumption_4: boolean;
  positive_multipliers: boolean | null;
  H_definite: boolean | null;
  unique: boolean;
};

export function hypothesesTable({ minimum, label }: SingleProblem): Table & { rows: HypothesesRow[] } {
  const { solution, dimV, dimU, independent, positiveMultipliers, positiveDefinite, unique } = minimum;
  const row = {
    active_pieces: solution.active.length,
    dim_V: dimV,
    dim_U: dimU,
    assumption_4: independent,
    positive_multipliers: independent ? positiveMultipliers : null,
    H_definite: independent ? positiveDefinite : null,
    unique,
  };
  const columns = Object.keys(row);
  return {
    name: 'hypotheses',
    caption: `The hypotheses at the minimiser x̄ of ${label}`,
    columns,
    summary: columns,
    rows: [row],
  };
}

export function dependentGradients({ solution, dimV }: Minimum): string {
  const count = solution.active.length;
  return `Assumption 4 fails: ${count} pieces are active at x̄, but the differences of their gradients have rank ${dimV} in doubles, not ${count - 1}`;
}
