import { analyse } from '../../src/asymptotics/analysis.ts';
import { ExactRates } from '../../src/asymptotics/rate/exactRate.ts';
import { buildModel } from '../../src/model/buildModel.ts';
import { loadProblem } from '../../src/problem/load.ts';

export const rateCases = Object.entries({
  wells: 0.3,
  valley: 0.3,
  cosh: 0.3,
  sharp: 0.1,
  coin: 0.1,
  softplus: 0.5,
  heavy: 1,
  maxquad: 0.03,
  penguins: 0.15,
  'penguins-logistic': 0.3,
});

export const rateHeader = ['Problem', 'ε', 'I(ε)', 'Seconds'];

/** One ε from cold, once the true problem is solved. */
export async function rateRow(index: number): Promise<string[]> {
  const [name, epsilon] = rateCases[index];
  const problem = await loadProblem(name);
  const model = await buildModel(problem);
  const analysis = analyse(problem, model);
  const began = performance.now();
  const [{ rate }] = await new ExactRates(model, analysis).over([epsilon], async () => {});
  return [name, String(epsilon), String(Number(rate?.toPrecision(6))), ((performance.now() - began) / 1000).toFixed(2)];
}
