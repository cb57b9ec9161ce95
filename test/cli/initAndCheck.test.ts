import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../scratchFolder.ts';
import { runCli } from './runCli.ts';

test('init writes a problem that runs as it is, and overwrites nothing', async () => {
  const folder = scratchFolder();
  expect((await runCli(folder, 'init')).status).toBe(0);
  // The centre of the circle through (1, 0), (−1, 0) and (0, 2).
  expect((await runCli(folder, 'check problem.yaml')).stdout).toContain('the point (0, 0.75)');

  writeFileSync(join(folder, 'problem.yaml'), 'mine');
  expect(await runCli(folder, 'init')).toMatchObject({ status: 2, stderr: expect.stringContaining('already exists') });
  expect(readFileSync(join(folder, 'problem.yaml'), 'utf8')).toBe('mine');
});

test.each([
  ['penguins', /342 used, 2 skipped/],
  ['wells', /Assumption 4 +holds \(dim V = 1, dim U = 1\).*E\[d\] ≈ 1.25\/√N/s],
  ['heavy', /Assumption 1 +fails: a ~ studentT\(3\)/],
  ['valley', /segment from \(−1, 0\) to \(1, 0\).*H ≻ 0 +fails/s],
])('check says what it understood of %s', async (problem, expected) => {
  expect((await runCli(scratchFolder(), `check ${problem}`)).stdout).toMatch(expected);
});
