import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Checkpoints } from '../../src/runtime/checkpoints.ts';
import { ShardFinished } from '../../src/runtime/engine.ts';
import { FolderLock } from '../../src/runtime/folderLock.ts';
import type { Shard } from '../../src/runtime/job.ts';
import { JoinedShards, type ShardSource } from '../../src/runtime/shards.ts';
import { scratchFolder } from '../scratchFolder.ts';
import { expectedSums, toyEngine, toyTask } from './toyEngine.ts';

const study = { problem: 'abc', seed: '1', samplingScheme: 1 };

type Options = { chunk?: number; key?: typeof study; shard?: Shard; shards?: ShardSource[]; failAt?: number };

async function run(folder: string, units: number, { chunk = 10, key = study, shard, shards, failAt }: Options = {}) {
  const notices: string[] = [];
  const lock = await FolderLock.acquire(folder, () => {});
  const checkpoints = new Checkpoints(lock, key, (notice) => notices.push(notice));
  const ledger = shards
    ? new JoinedShards(
        shards.map((shard) => ({ ...shard, study: key })),
        checkpoints,
      )
    : checkpoints;
  const task = toyTask(failAt);
  try {
    const [[tally]] = await toyEngine({ ledger, shard }).measure('', {
      task,
      requests: [{ parameters: { chunk }, units }],
    });
    return { tally, ran: task.ran, notices };
  } catch (error) {
    if (error instanceof ShardFinished) return { ran: task.ran, notices };
    throw error;
  } finally {
    ledger.flush();
    lock.release();
  }
}

test('a finished request is not run again', async () => {
  const folder = scratchFolder();
  await run(folder, 1234);
  expect(await run(folder, 1234)).toEqual({
    tally: expectedSums(1234),
    ran: 0,
    notices: ['Kept 1,234 of 1,234 replications from before: 100% of the work.'],
  });
});

test('more units reuse the full chunks, and fewer reuse nothing', async () => {
  const folder = scratchFolder();
  await run(folder, 105);
  expect(await run(folder, 107)).toMatchObject({ tally: expectedSums(107), ran: 7 });
  expect(await run(folder, 300)).toMatchObject({ tally: expectedSums(300), ran: 200 });
  expect(await run(folder, 55)).toMatchObject({ tally: expectedSums(55), ran: 55 });
});

test('work done before a failure is kept', async () => {
  const folder = scratchFolder();
  await expect(run(folder, 105, { failAt: 104 })).rejects.toThrow('planned failure');
  expect(await run(folder, 105)).toMatchObject({ tally: expectedSums(105), ran: 5 });
});

test.each([{ problem: 'abd' }, { seed: '01' }, { samplingScheme: 2 }])('nothing is reused under %o', async (change) => {
  const folder = scratchFolder();
  await run(folder, 100);
  expect((await run(folder, 100, { key: { ...study, ...change } })).ran).toBe(100);
});

test.each([
  ['cut short', (text: string) => text.slice(0, text.length / 2)],
  ['empty', () => ''],
  ['null', () => 'null'],
  ['changed in one digit', (text: string) => text.replace('"sum":4950', '"sum":4951')],
])('a checkpoint that is %s is noticed and redone', async (_, damage) => {
  const folder = scratchFolder();
  await run(folder, 100);
  const file = join(folder, readdirSync(folder)[0]);
  writeFileSync(file, damage(readFileSync(file, 'utf8')));
  expect(await run(folder, 100)).toEqual({
    tally: expectedSums(100),
    ran: 100,
    notices: [expect.stringContaining('damaged')],
  });
});

test('shards share the units without overlap, also when extended, and merge to the whole', async () => {
  const small = fc.integer({ min: 1, max: 7 });
  await fc.assert(
    fc.asyncProperty(small, small, fc.nat(60), fc.integer({ min: 1, max: 60 }), async (count, chunk, first, more) => {
      const root = scratchFolder();
      const shards = Array.from({ length: count }, (_, at) => ({ label: '', checkpointFolder: join(root, `${at}`) }));
      let ran = 0;
      for (const [at, { checkpointFolder }] of shards.entries()) {
        for (const units of [first, first + more]) {
          ran += (await run(checkpointFolder, units, { chunk, shard: { index: at + 1, count } })).ran;
        }
      }
      expect(ran).toBe(first + more + (first % chunk));
      const merged = join(root, 'merged');
      expect(await run(merged, first + more, { chunk, shards })).toMatchObject({
        tally: expectedSums(first + more),
        ran: 0,
      });
      expect(await run(merged, 200, { chunk })).toMatchObject({
        tally: expectedSums(200),
        ran: 200 - chunk * Math.floor((first + more) / chunk),
      });
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('a merge names the shard that lacks work', async () => {
  const shards = [1, 2].map((index) => ({ label: `shard ${index}`, checkpointFolder: scratchFolder() }));
  await run(shards[0].checkpointFolder, 100, { shard: { index: 1, count: 2 } });
  await expect(run(scratchFolder(), 100, { shards })).rejects.toThrow('A checkpoint of shard 2 is missing or damaged');
});
