// How the time of a solve with kinks grows with N.

import { median } from 'simple-statistics';
import { analyse } from '../../src/asymptotics/analysis.ts';
import { exceedanceTask } from '../../src/estimators/exceedance.ts';
import { buildModel } from '../../src/model/buildModel.ts';
import { formatCount, formatNumber } from '../../src/output/format.ts';
import { loadProblem } from '../../src/problem/load.ts';
import { indices } from '../../src/support/collections.ts';
import { perSecond } from './throughput.ts';

const rounds = 3;

export const growthCases = [
  { name: 'portfolio', sizes: [200, 2000, 20_000] },
  { name: 'penguins-absolute', sizes: [100, 1000, 10_000] },
];
export const growthHeader = ['Problem', 'N', 'Milliseconds a replication', 'Growth at ten times the N'];

export async function growthRow(index: number): Promise<string[]> {
  const { name, sizes } = growthCases[index];
  const problem = await loadProblem(name);
  const model = await buildModel(problem);
  const study = { model, trueSolution: analyse(problem, model).trueSolution, seed: 'bench' };
  const batches = sizes.map((size) => {
    const parameters = { size, epsilon: [] };
    const [run, chunk] = [exceedanceTask.prepare(study, parameters), exceedanceTask.unitsPerChunk(parameters, model)];
    let chunks = 0;
    return () => run(chunk * chunks++, chunk).replications;
  });
  const measured = indices(rounds).map(() => batches.map((batch) => 1000 / perSecond(batch)));
  const times = sizes.map((_, k) => median(measured.map((round) => round[k])));
  const growths = times.slice(1).map((time, k) => `${formatNumber(time / times[k], 2)}×`);
  return [
    name,
    ...[sizes.map(formatCount), times.map((time) => formatNumber(time, 2)), growths].map((cells) => cells.join('; ')),
  ];
}
