import { defaultSettings } from '../../experiments/checkSettings.ts';
import { solveModel } from '../../experiments/solveProblem.ts';
import { countOf, formatCount } from '../../src/output/format.ts';
import { buildModel } from '../../src/problem/buildModel.ts';
import { loadProblem } from '../../src/problem/loadProblem.ts';
import { userFolder } from '../userPath.ts';
import type { Flags } from './flags.ts';
import { parseNumber, parseSettings } from './parseFlags.ts';
import { solutionText } from './solutionText.ts';

export async function runSolve(flags: Flags): Promise<void> {
  const { size, seed, start } = parseSettings(flags);
  const replication = flags.replication === undefined ? undefined : parseNumber('replication', flags.replication);
  const problem = await loadProblem(flags.problem ?? 'wells', userFolder());
  for (const warning of problem.warnings) console.error(`warning: ${warning}`);
  const model = await buildModel(problem);
  const solution = solveModel(problem, model, { size, seed, replication, start });

  const { method } = model.population();
  const subject =
    size === undefined
      ? `true problem (${method})`
      : `SAA problem with N = ${formatCount(size)}, seed ${seed ?? defaultSettings.seed}, replication ${replication ?? 0}`;
  const heading = `${problem.name}, ${subject}: ${solution.status} after ${countOf(solution.iterations, 'iteration')}`;
  console.log(flags.json ? JSON.stringify(solution) : `${heading}\n${solutionText(problem, solution)}`);
  if (size === undefined && method === 'reference sample') {
    console.error(
      'warning: The expectations come from a sample, so only the first digits are sure; check says how many.',
    );
  }
  if (solution.status !== 'optimal') process.exitCode = 1;
}
