import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesIn } from '../cli/runCli.ts';
import { scratchFolder } from '../scratchFolder.ts';
import { runToEnd } from './launch.ts';

const runs = [
  'tail-rate --epsilon 0.4 --replications 50001',
  'deviation --epsilon 0.3 --sizes 10,40,160 --replications 10001',
  'deep-tail --epsilon 0.8 --sizes 5,20,40,60',
  'tail-rate --sampling lhs --epsilon 0.02 --sizes 10,50 --replications 9001',
  'optimality-gap --problem penguins --sampling sobol --sizes 16,300 --replications 3001',
  'sample-size --epsilon 0.3 --alpha 0.1 --replications 5000',
];

test.each(runs)('%s gives the same bytes on 1, 2 and 5 workers, and in 7 shards', async (run) => {
  const home = scratchFolder();
  const experiment = ['experiment', ...run.split(' '), '--format', 'none'];
  const results = (name: string) => filesIn(join(home, name), /\.(csv|vl\.json)$|^manifest/);
  for (const workers of ['1', '2', '5']) {
    await runToEnd([...experiment, '--workers', workers, '--out', join(home, workers)]);
    expect(results(workers)).toEqual(results('1'));
  }

  const shards = [4, 7, 1, 3, 6, 2, 5].map((index) => ({ index, folder: join(home, `shard ${index}`) }));
  await Promise.all(
    shards.map(({ index, folder }) =>
      runToEnd([...experiment, '--workers', '1', '--shard', `${index}/7`, '--out', folder]),
    ),
  );
  await runToEnd(['merge', ...shards.map(({ folder }) => folder), '--format', 'none', '--out', join(home, 'merged')]);
  expect(results('merged')).toEqual(results('1'));
});
