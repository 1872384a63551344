// Sets up a fresh clone and runs every test. Its arguments are for Vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { offerBrowser } from './browser.mjs';
import { narrowExtraCertificates } from './certificates.mjs';
import { programIn, ROOT, runAside, setUp } from './setup.mjs';

const tools = await setUp();
await offerBrowser();
narrowExtraCertificates();

// Side by side, since each waits much for installers.
const words = ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)];
const vitest = spawn(process.execPath, words, { cwd: ROOT, stdio: 'inherit' });
async function testPythonPackages() {
  for (const folder of ['packages/python', 'packages/python-runtime'])
    await runAside(programIn(tools, 'python'), ['-m', 'pytest', folder]);
}
const [[status]] = await Promise.all([once(vitest, 'close'), testPythonPackages()]);
if (status !== 0) process.exitCode = 1;
