import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// Through the command line, but with no npm install and no Python build.
const QUICK = ['product/layers', 'one-file/plugins', 'artifacts/bundle', 'dev/dev'];

/** Unit tests come last, since they are short enough to keep every worker busy to the end. */
class UnitTestsLast extends BaseSequencer {
  async sort(files) {
    const isUnitTest = ({ moduleId }) => /\/packages\/[^/]+\/src\//.test(moduleId);
    const sorted = await super.sort(files);
    return [...sorted.filter((file) => !isUnitTest(file)), ...sorted.filter(isUnitTest)];
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: [
      'packages/*/src/**/*.test.ts',
      ...(mode === 'quick' ? QUICK : ['*/*']).map((name) => `tests/${name}.test.ts`),
    ],
    globalSetup: 'tests/support/global-setup.ts',
    // Node.js loads what is already built much faster than Vite does.
    server: { deps: { external: [/packages\/[^/]+\/dist\//] } },
    sequence: { sequencer: UnitTestsLast },
    testTimeout: 180_000,
    hookTimeout: 300_000,
    // Most of the work is in child processes, so one worker for each core, and no fewer than two.
    maxWorkers: '100%',
  },
}));
