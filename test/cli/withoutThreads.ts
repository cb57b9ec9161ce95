import { vi } from 'vitest';

// Starting a thread takes longer than most runs in these tests. Threads have tests of their own.
vi.mock(import('../../src/runtime/pool.ts'), async (original) => {
  const pool = await original();
  const { buildModel } = await import('../../src/model/buildModel.ts');
  return {
    ...pool,
    workerThreads: async ({ problem, ...rest }) => pool.callingThread({ model: await buildModel(problem), ...rest }),
  };
});
