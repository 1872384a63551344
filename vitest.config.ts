import { defineConfig } from 'vitest/config';

// Through the command line, but with no npm install and no Python build.
const QUICK = ['product/layers', 'one-file/plugins', 'artifacts/bundle', 'dev/dev'];

export default defineConfig(({ mode }) => ({
  test: {
    include: [
      'packages/*/src/**/*.test.ts',
      ...(mode === 'quick' ? QUICK : ['*/*']).map((name) => `tests/${name}.test.ts`),
    ],
    globalSetup: 'tests/support/global-setup.ts',
    // Node.js loads what is already built much faster than Vite does.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
    testTimeout: 180_000,
    hookTimeout: 300_000,
    // Most of the work is in child processes, so one worker for each core, and no fewer than two.
    maxWorkers: '100%',
  },
}));
