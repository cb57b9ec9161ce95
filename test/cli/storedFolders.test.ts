import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../scratchFolder.ts';
import { runCli } from './runCli.ts';

// Release 1.0.0 wrote these folders. Users have more like them, so when a test here fails, mend the code: never write
// the folders again. Only a new sampling scheme may turn "Kept" into a refusal that says so.
const stored = 'test/fixtures/stored/format-1';

function copyOfStored(): string {
  const home = scratchFolder();
  cpSync(stored, home, { recursive: true });
  return home;
}

/** N, ε, replications, failures and exceedances: what was stored, and nothing that is computed from it. */
function counts(folder: string): string[][] {
  const lines = readFileSync(join(folder, 'tail.csv'), 'utf8').split('\n');
  return lines.map((line) => line.split(',', 5));
}

test('a folder of format 1 can be reported', async () => {
  const home = copyOfStored();
  expect(await runCli(home, 'report whole')).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(join(home, 'report.html'), 'utf8')).toContain('the share of heads');
});

test('its manifest can be repeated, and its checkpoints are kept', async () => {
  const home = copyOfStored();
  expect(await runCli(home, 'experiment --manifest whole/manifest.json --out whole --format none')).toMatchObject({
    status: 0,
    stderr: 'Kept 140,000 of 140,000 replications from before: 100% of the work.\n',
  });
  expect(counts(join(home, 'whole'))).toEqual(counts(join(stored, 'whole')));
});

test('shards of format 1 can be merged', async () => {
  const home = copyOfStored();
  expect(await runCli(home, 'merge shard-2 shard-1 --out merged --format none')).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(counts(join(home, 'merged'))).toEqual(counts(join(stored, 'whole')));
});
