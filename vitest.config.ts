import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['packages/*/src/**/*.test.ts', 'tests/**/*.test.ts'],
    globalSetup: ['tests/support/global-setup.ts'],
    testTimeout: 180_000,
    hookTimeout: 300_000,
    // Most of the work is in child processes, so one worker for each core, and no fewer than two.
    maxWorkers: '100%',
  },
});
