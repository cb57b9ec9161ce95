import { defaultSettings, requireStartFits, settingChecks } from '../../experiments/checkSettings.ts';
import { countOf, formatCount } from '../../src/output/format.ts';
import { buildModel } from '../../src/problem/buildModel.ts';
import { loadProblem } from '../../src/problem/loadProblem.ts';
import type { Model } from '../../src/problem/model.ts';
import type { Problem } from '../../src/problem/problem.ts';
import { requireConvex } from '../../src/problem/requireConvex.ts';
import { replicationSample } from '../../src/simulation/replications.ts';
import type { Solution } from '../../src/solver/solution.ts';
import { solve } from '../../src/solver/solve.ts';
import { InputError } from '../../src/support/inputError.ts';
import { requireWithinLimit } from '../../src/support/limits.ts';
import { analyse } from '../../src/theory/analyse.ts';
import { solveTrueProblem } from '../../src/theory/solveTrueProblem.ts';
import { userFolder } from '../userPath.ts';
import type { Flags } from './flags.ts';
import { parseNumber, parseSettings } from './parseFlags.ts';
import { solutionText } from './solutionText.ts';

interface Replication {
  size: number;
  seed: string;
  index: number;
}

function replicationOf(flags: Flags): Replication | null {
  const { size, seed = defaultSettings.seed } = parseSettings(flags);
  if (size === undefined) {
    const stray = (['seed', 'replication'] as const).find((name) => flags[name] !== undefined);
    if (stray)
      throw new InputError(`--${stray} picks a sample, so it needs --size. Without both, the true problem is solved.`);
    return null;
  }
  const index = parseNumber('replication', flags.replication ?? '0');
  if (!Number.isInteger(index) || index < 0) {
    throw new InputError(`--replication needs a whole number of 0 or more, not ${flags.replication}.`);
  }
  requireWithinLimit('replications', index, '--replication');
  return { size: settingChecks.size(size), seed: settingChecks.seed(seed), index };
}

function solveReplication(problem: Problem, model: Model, replication: Replication, start?: number[]): Solution {
  if (model.drawsPerObservation === 0)
    throw new InputError(`${problem.name} has no randomness, so --size does not apply.`);
  const hasMinimiser = solveTrueProblem(problem, model, start).status === 'optimal';
  // Where the minimiser is not unique the start decides, so it is the one that the experiments use.
  const from = !start && hasMinimiser ? analyse(problem, model).truth.solution : { x: start ?? problem.start };
  const { pieces } = replicationSample(model, replication.seed, replication.size, replication.index);
  const solution = solve(pieces, from);
  requireConvex(problem, pieces, solution.status === 'optimal' ? solution.x : from.x);
  return solution;
}

export async function runSolve(flags: Flags): Promise<void> {
  const replication = replicationOf(flags);
  const start = flags.start === undefined ? undefined : settingChecks.start(parseSettings(flags).start);
  const problem = await loadProblem(flags.problem ?? 'wells', userFolder());
  requireStartFits(start, problem.variables);
  for (const warning of problem.warnings) console.error(`warning: ${warning}`);

  const model = await buildModel(problem);
  const solution = replication
    ? solveReplication(problem, model, replication, start)
    : solveTrueProblem(problem, model, start);
  const subject = replication
    ? `SAA problem with N = ${formatCount(replication.size)}, seed ${replication.seed}, replication ${replication.index}`
    : `true problem (${model.population().method})`;
  const heading = `${problem.name}, ${subject}: ${solution.status} after ${countOf(solution.iterations, 'iteration')}`;
  console.log(flags.json ? JSON.stringify(solution) : `${heading}\n${solutionText(problem, solution)}`);
  if (!replication && model.population().method === 'reference sample') {
    console.error(
      'warning: The expectations come from a sample, so few of these digits are sure. check gives the error.',
    );
  }
  if (solution.status !== 'optimal') process.exitCode = 1;
}
