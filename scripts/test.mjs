// Sets up a fresh clone and runs every test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { ensureBrowser } from './browser.mjs';
import { ensureTools, installAndBuild, programIn, ROOT } from './setup.mjs';

installAndBuild();
const tools = ensureTools();
process.env.CHROME_BIN = await ensureBrowser();

// Side by side, since each waits much for installers. pytest's report is held back to the end.
const vitest = spawn(process.execPath, ['node_modules/vitest/vitest.mjs', 'run'], {
  cwd: ROOT,
  stdio: 'inherit',
});
const pytest = spawn(programIn(tools, 'python'), ['-m', 'pytest', 'packages/python'], {
  cwd: ROOT,
  stdio: ['ignore', 'pipe', 'inherit'],
});
const [report, ...endings] = await Promise.all([
  text(pytest.stdout),
  once(vitest, 'close'),
  once(pytest, 'close'),
]);
console.log(report);
process.exitCode = endings.every(([code]) => code === 0) ? 0 : 1;
