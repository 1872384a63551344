// The tests that need no npm install and no Python build, for use while working.
import { ensureBrowser } from './browser.mjs';
import { ensureTools, installAndBuild, run } from './setup.mjs';

installAndBuild();
ensureTools();
process.env.CHROME_BIN = await ensureBrowser();
run(process.execPath, [
  'node_modules/vitest/vitest.mjs',
  'run',
  '--mode',
  'quick',
  ...process.argv.slice(2),
]);
