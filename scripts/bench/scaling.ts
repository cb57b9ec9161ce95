import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createStream } from '../../src/random/stream.ts';
import { packageRoot } from '../../src/support/packageRoot.ts';

const reportPeak = `data:text/javascript,process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))`;

/** Fifty quadratics in a hundred variables, each with every cross term. */
function denseProblem(): string {
  const stream = createStream('dense');
  const entry = (): string => (stream.uniform() - 0.5).toFixed(4);
  const variables = Array.from({ length: 100 }, (_, j) => `x${j}`);
  const quadratic = (): string =>
    variables
      .flatMap((x, j) => [`${entry()}*${x}`, `10*${x}^2`, ...variables.slice(0, j).map((y) => `${entry()}*${x}*${y}`)])
      .join(' + ');
  return JSON.stringify({ variables, pieces: Array.from({ length: 50 }, quadratic) });
}

/** Whole commands of the compiled package, start-up included. */
export function* scalingRows(): Generator<string[]> {
  const folder = mkdtempSync(join(tmpdir(), 'saa-lab-bench-'));
  const timed = (label: string, line: string): string[] => {
    const words = ['--import', reportPeak, join(packageRoot, 'dist', 'scripts', 'cli.js'), ...line.split(' ')];
    const began = performance.now();
    const { status, stderr } = spawnSync(process.execPath, words, { cwd: folder, encoding: 'utf8' });
    if (status !== 0) throw new Error(`"${line}" failed: ${stderr}`);
    const kilobytes = Number([...stderr.matchAll(/peak (\d+)/g)].at(-1)?.[1]);
    return [label, ((performance.now() - began) / 1000).toFixed(2), (kilobytes / 1024).toFixed(0)];
  };
  const wells = (size: number, replications: string, workers: number): string[] =>
    timed(
      `wells, N = ${size}, ${replications} replications, ${workers === 1 ? '1 worker' : `${workers} workers`}`,
      `experiment tail-rate --epsilon 0.1 --format none --sizes ${size} --replications ${replications} --workers ${workers} --out ${size}-${replications}-${workers}`,
    );
  try {
    writeFileSync(join(folder, 'dense.json'), denseProblem());
    yield timed('--help', '--help');
    yield timed('the default tail-rate run', 'experiment tail-rate');
    yield timed('solve, dense: 100 variables, 50 pieces', 'solve dense.json');
    yield wells(100, '1e6', 2);
    yield wells(1000, '1e6', 2);
    yield wells(100, '1e7', 2);
    yield wells(100, '1e7', 1);
    yield wells(100, '1e8', 2);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const scalingHeader = ['Command', 'Seconds', 'Peak MB'];
