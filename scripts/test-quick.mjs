// The tests that need no npm install and no Python build, for use while working.
import { offerBrowser } from './browser.mjs';
import { run, setUp } from './setup.mjs';

await setUp();
await offerBrowser();
run(process.execPath, [
  'node_modules/vitest/vitest.mjs',
  'run',
  '--mode',
  'quick',
  ...process.argv.slice(2),
]);
