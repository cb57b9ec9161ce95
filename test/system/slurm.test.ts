import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { filesIn } from '../cli/runCli.ts';
import { scratchFolder } from '../scratchFolder.ts';
import { launch, runToEnd, waitUntil } from './launch.ts';
import { SlurmCluster } from './slurmCluster.ts';
import { firstCheckpoint, trappedProblem } from './trappedProblem.ts';

const cluster = new SlurmCluster();
beforeAll(() => cluster.start().catch((cause) => Promise.reject(new Error(cluster.log, { cause }))));
afterAll(() => cluster.stop());

test('an array and its merge give the bytes of one run, with awkward paths and a requeued task', async () => {
  const home = join(scratchFolder(), `Ann's "runs" $HOME 100%a`);
  mkdirSync(home);
  const { flags, disarm } = trappedProblem(home, 'wait');
  const run = [...flags, '--format', 'svg', '--seed', "it's `x`"];
  const out = join(home, 'on slurm');
  const resources = '--shards 2 --partition long --time 17 --cores 3'.split(' ');

  const { stdout } = await runToEnd(['slurm', ...run, ...resources, '--out', out], cluster.env);
  const [array, merge] = [...stdout.matchAll(/Submitted job (\d+)/g)].map(([, id]) => id);
  for (const job of [`${array}_1`, merge]) {
    expect(cluster.ask('squeue', '--noheader', `--jobs=${job}`, '--format=%P %l %c')).toBe('long 17:00 3');
  }

  const log = (name: string) => readFileSync(join(out, 'shards-2', `${name}.log`), 'utf8');
  await firstCheckpoint(join(out, 'shards-2', '1'));
  cluster.ask('scontrol', 'requeue', `${array}_1`);
  await waitUntil(() => log('1').includes('Stopped'));
  disarm();
  await cluster.drained();

  expect(log('1')).toMatch(/Stopped[^]*Kept [\d,]+ of/);
  expect(log('merge')).toContain('Results are in');
  expect(JSON.parse(readFileSync(join(out, 'shards-2', '2', 'run.json'), 'utf8')).workers).toBe(3);
  await runToEnd(['experiment', ...run, '--out', join(home, 'here')]);
  expect(filesIn(out, /\.(csv|svg)$/)).toEqual(filesIn(join(home, 'here'), /\.(csv|svg)$/));
});

test('a job that Slurm refuses leaves no folder', async () => {
  const home = scratchFolder();
  const words = ['slurm', 'tail-rate', '--shards', '2', '--partition', 'nowhere', '--out', join(home, 'out')];
  expect(await launch(words, cluster.env).ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('invalid partition'),
  });
  expect(readdirSync(home)).toEqual([]);
});
