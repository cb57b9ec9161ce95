import { defineConfig } from 'vitest/config';

// Node loads the sources itself, as in a real run. Through Vite every imported name is a getter, and hot loops take
// several times as long.
const native = {
  execArgv: ['--import', 'tsx'],
  experimental: { viteModuleRunner: false, nodeLoader: false },
};

const slow = ['test/system/**/*.test.ts', 'test/**/*.slow.test.ts'];

// The time limits only catch a hang: no test measures speed.
export default defineConfig({
  test: {
    // The default would leave one of two cores idle.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...native,
          name: 'quick',
          include: ['test/**/*.test.ts'],
          exclude: slow,
          isolate: false,
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        test: {
          ...native,
          name: 'system',
          include: slow,
          globalSetup: 'test/system/compile.js',
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
