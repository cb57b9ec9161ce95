import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { waitUntil } from './launch.ts';

const actions = {
  wait: 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)',
  throw: "throw new Error('the piece broke')",
  exit: 'process.exit(3)',
};

/**
 * Writes a problem whose piece, once a worker has finished a chunk or so, acts up until it is disarmed. A test can
 * thus catch a run half done however fast the machine is.
 */
export function trappedProblem(folder: string, action: keyof typeof actions) {
  const file = join(folder, 'trapped problem.mjs');
  writeFileSync(join(folder, 'armed'), '');
  writeFileSync(
    file,
    `import { existsSync } from 'node:fs';
    import { isMainThread } from 'node:worker_threads';
    const seen = { latest: NaN, draws: 0 };
    function value([x], [a]) {
      if (!isMainThread && a !== seen.latest && ++seen.draws === 40_000) {
        while (existsSync(new URL('armed', import.meta.url))) ${actions[action]};
      }
      seen.latest = a;
      return (x - a) ** 2;
    }
    const piece = { value, gradient: ([x], [a]) => [2 * (x - a)], hessian: () => [[2]] };
    export default { variables: ['x'], random: { a: 'uniform(0, 1)' }, pieces: [piece] };`,
  );
  return {
    flags: ['--problem', file, ...'--name tail-rate --epsilon 0.3 --sizes 1 --replications 3e5'.split(' ')],
    disarm: () => rmSync(join(folder, 'armed'), { force: true }),
  };
}

export function firstCheckpoint(out: string): Promise<void> {
  const folder = join(out, 'checkpoints');
  return waitUntil(() => existsSync(folder) && readdirSync(folder).some((name) => /\d\.json$/.test(name)));
}
