// npm run bench -- [--pairs 7] [--skip-peer] [--skip-large] [--skip-dev] [JOB...]
// The jobs: react pages application costs hot islands ssr d3 minified npm webpack rspack rjs scss artifact
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { ensureBrowser } from '../scripts/browser.mjs';
import { createVenv, programIn, ROOT, run } from '../scripts/setup.mjs';
import { benchCosts } from './costs.mjs';
import { benchD3Size } from './d3-size.mjs';
import { benchFiles, JOBS } from './files.mjs';
import { benchHotUpdates } from './hot-updates.mjs';
import { benchIslands } from './islands.mjs';
import { benchMinified } from './minified.mjs';
import { benchSites, SITES } from './sites.mjs';

const { values: flags, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    pairs: { type: 'string', default: '7' },
    'skip-peer': { type: 'boolean' },
    'skip-dev': { type: 'boolean' },
    'skip-large': { type: 'boolean' },
  },
});
const wants = (name) => chosen.length === 0 || chosen.includes(name);
const pairs = Number(flags.pairs);

const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'calmjs-bench-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

// What is timed is what users install: this platform's wheel.
run(process.execPath, ['scripts/pack-python.mjs'], { stdio: ['ignore', 'ignore', 'inherit'] });
const venv = path.join(scratch, 'wheel');
createVenv(venv);
const wheel = { python: programIn(venv, 'python'), calmjs: programIn(venv, 'calmjs') };
run(wheel.python, [
  '-m',
  'pip',
  'install',
  '--quiet',
  '--find-links',
  path.join(ROOT, 'dist'),
  'calmjs-bridge',
]);

console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}; ${pairs} pairs`,
);
const { chromium } = await import('playwright-core');
const browser = await chromium.launch({ executablePath: await ensureBrowser() });
for (const [name, all] of Object.entries(SITES)) {
  const sites = all.filter(({ isLarge }) => !(isLarge && flags['skip-large']));
  if (wants(name))
    await benchSites(scratch, wheel, sites, { pairs, browser: !flags['skip-dev'] && browser });
}
if (wants('hot')) await benchHotUpdates(scratch, wheel, browser, Math.min(pairs, 3));
if (wants('islands')) await benchIslands(scratch, wheel, browser);
await browser.close();
if (wants('ssr')) run(process.execPath, ['bench/server-rendering.mjs']);
if (wants('costs')) benchCosts(scratch, wheel, pairs);
if (wants('d3')) await benchD3Size(scratch, wheel);
if (wants('minified')) benchMinified(scratch, wheel, pairs);
const jobs = JOBS.filter(({ name }) => wants(name));
if (jobs.length > 0) {
  await benchFiles(scratch, wheel, {
    jobs,
    pairs,
    skipsLarge: flags['skip-large'],
    skipsPeer: flags['skip-peer'],
  });
}
