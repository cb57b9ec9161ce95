import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packageRoot } from '../../src/support/paths.ts';

const folder = mkdtempSync(join(tmpdir(), 'saa-lab-package-'));
const source = join(folder, 'source');
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|command|config_local)|INIT_CWD|VITEST|NODE_ENV)/.test(name),
  ),
);
const run = (cwd, command, ...words) => execFileSync(command, words, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

const formulasModule = `import { defineProblem } from 'saa-lab';
const pieces: string[] = [1, -1].map((side) => \`(x - a - \${side})^2 + (y - b)^2\`);
export default defineProblem({ variables: ['x', 'y'], random: { a: 'normal(0, 1)', b: 'normal(0, 1)' }, pieces });
`;

const functionsModule = `import type { PieceFunction, ProblemDefinition } from 'saa-lab';
import { square } from './square.js';
const bowl = (side: number): PieceFunction => (x, xi) => square(x[0] - xi[0] - side) + square(x[1] - xi[1]);
const slope = (side: number): PieceFunction<number[]> => (x, xi) => [2 * (x[0] - xi[0] - side), 2 * (x[1] - xi[1])];
export default {
  variables: ['x', 'y'],
  random: { a: 'normal(0, 1)', b: 'normal(0, 1)' },
  pieces: [1, -1].map((side) => ({ value: bowl(side), gradient: slope(side), hessian: () => [[2, 0], [0, 2]] })),
} satisfies ProblemDefinition;
`;

const program = `import { fitTail, loadProblem, runExperiment, solve, tailChart, type TailRow } from 'saa-lab';
async function main(): Promise<void> {
  const problem = await loadProblem('wells');
  const { rows } = await runExperiment('tail-rate', { problem, sizes: [10, 20], epsilon: 0.3, replications: 100 });
  const tail: TailRow[] = rows.tail;
  // @ts-expect-error The rows are typed by the experiment's name.
  void rows.ratios;
  console.log((await solve(problem)).value, tail.length, fitTail([{ size: 1, replications: 9, exceedances: 1 }]).verdict, '$schema' in tailChart(tail, rows.fit));
}
void main();
`;

beforeAll(() => {
  const files = run(packageRoot, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files)
    if (file && existsSync(join(packageRoot, file))) cpSync(join(packageRoot, file), join(source, file));
  run(source, 'git', 'init', '--quiet');
  run(source, 'git', 'add', '.');
  run(source, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '--quiet', '-m', 'Snapshot');
  run(source, 'npm', 'ci', '--prefer-offline');
  run(source, 'npm', 'pack', '--pack-destination', folder);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));

describe.each([
  ['npm pack', join(folder, `saa-lab-${version}.tgz`)],
  ['a git URL', `git+file://${source}`],
])('installed from %s', (label, specifier) => {
  const project = join(folder, label);

  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{}');
    run(project, 'npm', 'install', '--prefer-offline', specifier);
    const files = {
      'formulas.ts': formulasModule,
      'functions.ts': functionsModule,
      'program.ts': program,
      'square.ts': 'export const square = (t: number): number => t * t;',
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
    run(project, 'npx', 'saa-lab', 'init', 'mine.yaml');
  });

  it.each(['module', 'commonjs'])('runs and type-checks in a project of type %s', (type) => {
    run(project, 'npm', 'pkg', 'set', `type=${type}`);
    const tailOf = (problem, format) => {
      const out = join(project, `${type}-${problem}`);
      const flags = `--sizes 10,20,40,80 --epsilon 0.3 --replications 500 --workers 2 --format ${format}`.split(' ');
      run(project, 'npx', 'saa-lab', 'experiment', '--name', 'tail-rate', '--problem', problem, '--out', out, ...flags);
      expect(format === 'none' || existsSync(join(out, `tail.${format}`))).toBe(true);
      return readFileSync(join(out, 'tail.csv'), 'utf8')
        .trim()
        .split('\n')
        .map((row) => row.split(',').slice(0, 5));
    };
    const builtIn = tailOf('wells', 'pdf');
    expect(tailOf('mine.yaml', 'png')).toHaveLength(5);
    expect(tailOf('formulas.ts', 'none')).toEqual(builtIn);
    expect(tailOf('functions.ts', 'none')).toEqual(builtIn);

    const compiler = join(packageRoot, 'node_modules', 'typescript', 'bin', 'tsc');
    run(
      project,
      process.execPath,
      compiler,
      '--strict',
      '--module',
      'nodenext',
      '--outDir',
      type,
      'program.ts',
      'formulas.ts',
      'functions.ts',
    );
    expect(run(project, process.execPath, join(type, 'program.js'))).toBe('3 2 inconclusive true\n');
  });
});
