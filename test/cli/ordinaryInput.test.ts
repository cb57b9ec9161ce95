import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../scratchFolder.ts';
import { runCli } from './runCli.ts';
import { withoutThreads } from './withoutThreads.ts';

withoutThreads();

function homeWith(files: Record<string, string>): string {
  const home = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(home, name), text);
  return home;
}

describe('a figure', () => {
  const run = 'experiment tail-rate --epsilon 0.1,0.5,1 --sizes 50,100,200,400 --replications 200 --out out';
  const results = (home: string) => readdirSync(join(home, 'out')).filter((name) => /\.(csv|svg|png|pdf)$/.test(name));

  test('is drawn when a curve lies far outside its axes', async () => {
    const home = scratchFolder();
    expect(await runCli(home, run)).toMatchObject({ status: 0, stderr: '' });
    expect(results(home)).toEqual(['fit.csv', 'tail.csv', 'tail.pdf', 'tail.png', 'tail.svg']);
  });

  test('whose renderer aborts costs nothing else', async () => {
    const home = homeWith({ 'abort.cjs': "process.kill(process.pid, 'SIGKILL')" });
    vi.stubEnv('NODE_OPTIONS', `--require ${join(home, 'abort.cjs')}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await runCli(home, run)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^warning: The figure tail.png is missing.*SIGKILL/),
    });
    expect(results(home)).toEqual(['fit.csv', 'tail.csv', 'tail.pdf', 'tail.svg']);
  });

  test('that cannot be saved costs nothing else', async () => {
    const home = scratchFolder();
    mkdirSync(join(home, 'out', 'tail.svg'), { recursive: true });
    expect(await runCli(home, run)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^warning: The figure tail.svg is missing/),
    });
    expect(results(home)).toEqual(['fit.csv', 'tail.csv', 'tail.pdf', 'tail.png', 'tail.svg']);
  });

  test('that cannot be drawn leaves a note in the report', async () => {
    const home = scratchFolder();
    await runCli(home, `${run} --format none`);
    writeFileSync(join(home, 'out', 'tail.vl.json'), '{}');
    expect(await runCli(home, 'report out')).toMatchObject({ status: 0 });
    expect(readFileSync(join(home, 'report.html'), 'utf8')).toMatch(/The figure tail is missing[^]*<table>/);
  });
});

test.each(['constructor', 'valueOf', '__proto__', 'if'])('"%s" is a word like any other', async (word) => {
  const home = homeWith({
    [`${word}.yaml`]: `description: ${word}\nvariables: [x, ${word}]\npieces:\n  - (x - 1)^2 + ${word}^2\n  - (x + 1)^2 + exp(${word})`,
    'fit.yaml': `variables: [x, ${word}]\ndata: { file: t.csv, groupBy: ${word}, columns: { toString: toJSON } }\nloss: (x - toString)^2 + (${word} - hasOwnProperty)^2`,
    't.csv': `${word},toJSON,hasOwnProperty\n${word},1,2\n${word},2,0\nthen,4,1\nthen,6,3\n`,
  });
  const lines = {
    contours: `u-lagrangian --problem ${word}.yaml --digits 16`,
    cloud: `deviation --problem fit.yaml --sizes 5,20 --epsilon 0.3 --replications 20 --seed ${word}`,
  };
  for (const [figure, line] of Object.entries(lines)) {
    const { status, stdout, stderr } = await runCli(home, `experiment ${line} --out ${figure} --format svg`);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).not.toContain('missing');
    expect(readFileSync(join(home, figure, `${figure}.svg`), 'utf8')).toContain(`>${word}</text>`);
  }
});

describe('a line of YAML that starts with a dash and continues a formula', () => {
  const solve = (pieces: string) =>
    runCli(homeWith({ 'p.yaml': `variables: [x]\npieces:\n${pieces}` }), 'solve p.yaml --json');

  test.each(['- ', '-', '– ', '− '])('as "%s" is read as a subtraction, with a warning that names it', async (dash) => {
    const { stdout, stderr } = await solve(`  - (x-1)^2\n   ${dash}(x+1)^2/2\n`);
    expect(stderr).toMatch(/^warning: p.yaml, line 4: this line is read as a subtraction from .* line 3\./);
    expect(JSON.parse(stdout).x[0]).toBeCloseTo(3, 12);
  });

  test.each([
    ['lined up', '  - (x-1)^2\n  - (x+1)^2/2\n', 3 - 2 * Math.SQRT2],
    ['in quotes', '  - "(x-1)^2\n    - (x+1)^2/2"\n', 3],
    ['in a block', '  - >\n    (x-1)^2\n    - (x+1)^2/2\n', 3],
  ])('%s is not ambiguous', async (_, pieces, x) => {
    const { stdout, stderr } = await solve(pieces);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).x[0]).toBeCloseTo(x, 12);
  });
});

test.each([
  [`pieces: ${'['.repeat(20_000)}x${']'.repeat(20_000)}`, /line 2, column \d+: Lists and mappings nest more than 200/],
  [`pieces:\n${'- '.repeat(20_000)}x`, /line 3, column \d+: Lists and mappings nest more than 200/],
  ['pieces:\n  - *bowl', /line 3, column 5: .*no anchor "&bowl"/],
  ['*bowl : x', /line 2, column 1: .*no anchor "&bowl"/],
  ['pieces:\n  * x^2', /line 3, column 3: .*Start each entry of a list with "- "/],
  ['pieces: [x^2]\n---\npieces: [x^4]', /line 3, column 1: A file holds one problem/],
])('faulty YAML %# gets its own message', async (text, message) => {
  expect(await runCli(homeWith({ 'p.yaml': `variables: [x]\n${text}` }), 'check p.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test.each(['tail-rate', 'deep-tail', 'deviation', 'sample-size'])(
  '%s refuses a sample that is too large to keep, and leaves no file',
  async (name) => {
    const random = ['a', 'b', 'c'].map((noise) => `${noise}: "normal(0, 1)"`);
    const home = homeWith({ 'p.yaml': `variables: [x]\nrandom: { ${random} }\npieces: sqrt(1 + (x - a - b - c)^2)` });
    expect(await runCli(home, `experiment ${name} --problem p.yaml --sizes 10,20,7e7 --epsilon 0.3`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/N = 70,000,000 .* is 210,000,000; the limit is 200,000,000/),
    });
    expect(readdirSync(home)).toEqual(['p.yaml']);
  },
);
