// Sets up a fresh clone and runs every test.
import { ensureBrowser } from './browser.mjs';
import { ensureTools, installAndBuild, programIn, run } from './setup.mjs';

installAndBuild();
const tools = ensureTools();
process.env.CHROME_BIN = await ensureBrowser();
run(process.execPath, ['scripts/turbo.mjs', 'test:js', '--log-prefix=none', '--log-order=stream']);
run(programIn(tools, 'python'), ['-m', 'pytest', '-n', 'auto', 'packages/python']);
