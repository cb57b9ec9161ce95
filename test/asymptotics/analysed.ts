import { analyse } from '../../src/asymptotics/analysis.ts';
import { buildModel } from '../../src/model/buildModel.ts';
import { defineProblem, loadProblem } from '../../src/problem/load.ts';

/** The analysis of a built-in problem or of a definition. */
export async function analysed(source) {
  const problem = typeof source === 'string' ? await loadProblem(source) : defineProblem(source);
  const model = await buildModel(problem);
  return { model, analysis: analyse(problem, model) };
}
