import { buildModel } from '../../src/problem/buildModel.ts';
import { defineProblem } from '../../src/problem/defineProblem.ts';
import { loadProblem } from '../../src/problem/loadProblem.ts';
import { analyse } from '../../src/theory/analyse.ts';

/** The analysis of a built-in problem or of a definition. */
export async function analysed(source) {
  const problem = typeof source === 'string' ? await loadProblem(source) : defineProblem(source);
  const model = await buildModel(problem);
  return { model, analysis: analyse(problem, model) };
}
