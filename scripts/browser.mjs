// Gives the tests a Chromium when the machine has none.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { npm, ROOT, run } from './setup.mjs';

/** Linux builds ship inside an npm package, so no host but the registry is needed. */
async function fromNpm() {
  const folder = path.join(ROOT, '.cache/chromium');
  if (!existsSync(path.join(folder, 'node_modules'))) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, 'package.json'), '{ "private": true }\n');
    npm(['install', '@sparticuz/chromium@138'], { cwd: folder });
  }
  const entry = createRequire(path.join(folder, 'index.js')).resolve('@sparticuz/chromium');
  const { default: loaded } = await import(pathToFileURL(entry));
  return (loaded.default ?? loaded).executablePath();
}

async function fromPlaywright() {
  run(process.execPath, [
    'node_modules/playwright-core/cli.js',
    'install',
    '--no-shell',
    'chromium',
  ]);
  return (await import('playwright-core')).chromium.executablePath();
}

export async function ensureBrowser() {
  const { findBrowser } = await import('@calmjs/testing');
  try {
    return findBrowser([], console);
  } catch (error) {
    if (process.env.CHROME_BIN) throw error;
    return process.platform === 'linux' && process.arch === 'x64' ? fromNpm() : fromPlaywright();
  }
}

/** Sets CHROME_BIN unless the browser is on PATH, where the tests look for a quicker one first. */
export async function offerBrowser() {
  const browser = await ensureBrowser();
  if (!(process.env.PATH ?? '').split(path.delimiter).includes(path.dirname(browser))) {
    process.env.CHROME_BIN = browser;
  }
}
