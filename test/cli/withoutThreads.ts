import { afterAll, beforeAll } from 'vitest';
import { buildModel } from '../../src/model/buildModel.ts';
import { pools } from '../../src/runtime/pool.ts';

/** For a whole file. Starting a thread takes longer than most runs in these tests, and threads have tests of their own. */
export function withoutThreads() {
  const { workerThreads } = pools;
  beforeAll(() => {
    pools.workerThreads = async ({ problem, sampling, ...rest }) =>
      pools.callingThread({ model: await buildModel(problem, sampling), ...rest });
  });
  afterAll(() => Object.assign(pools, { workerThreads }));
}
