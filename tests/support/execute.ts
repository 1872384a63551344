import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';

const REQUIREJS = createRequire(import.meta.url).resolve('requirejs/require.js');

/** Each way to bundle JavaScript: its command, and whether its artifact is AMD. */
export const BUNDLERS = [
  { command: 'webpack', isAmd: false },
  { command: 'webpack --engine rspack', isAmd: false },
  { command: 'rjs', isAmd: true },
];

const LOAD = {
  amd: 'var load = (name) => new Promise((resolve, reject) => requirejs([name], resolve, reject));',
  umd: 'var load = async (name) => __calmjs__.require(name);',
};

const NO_SERVER =
  "requirejs.load = (context, id) => setTimeout(() => context.onError(Object.assign(new Error('no module ' + id), { requireModules: [id] })));";

/** Runs artifacts as scripts, AMD ones under the real RequireJS, and evaluates `await expression`. */
export async function execute(box, { isAmd = false }, files, expression) {
  const context = vm.createContext({ console, setTimeout, clearTimeout });
  vm.runInContext(`var self = this, window = this; ${isAmd ? LOAD.amd : LOAD.umd}`, context);
  for (const file of [...(isAmd ? [REQUIREJS] : []), ...[files].flat()]) {
    vm.runInContext(readFileSync(box.path(file), 'utf8'), context, { filename: file });
  }
  // With no server, RequireJS would wait for ever for a module that no artifact has.
  vm.runInContext(isAmd ? NO_SERVER : '', context);
  const json = await vm.runInContext(`(async () => JSON.stringify(${expression}))()`, context);
  return json === undefined ? undefined : JSON.parse(json);
}

/** Opens a file in headless Chromium. An error in the page fails the test. */
export async function inBrowser(file, work) {
  // Slow to load, and most test files never get here.
  const { chromium } = await import('playwright-core');
  const { findBrowser } = await import('@calmjs/testing');
  const browser = await chromium.launch({ executablePath: findBrowser([], console) });
  try {
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(pathToFileURL(file).href);
    const result = await work(page).catch((error) => errors.push(error));
    if (errors.length > 0) throw errors[0];
    return result;
  } finally {
    await browser.close();
  }
}

/** Like `execute`, with a real DOM. Files that end in .css are linked as stylesheets. */
export function executeInBrowser(box, { isAmd = false }, files, expression) {
  const tags = [...(isAmd ? [REQUIREJS] : []), ...[files].flat()].map((file) => {
    const url = pathToFileURL(box.path(file));
    return file.endsWith('.css')
      ? `<link rel="stylesheet" href="${url}">`
      : `<script src="${url}"></script>`;
  });
  box.write({
    'page.html': `<!doctype html><meta charset="utf-8"><body>${tags.join('')}<script>${isAmd ? LOAD.amd : LOAD.umd}</script>`,
  });
  return inBrowser(box.path('page.html'), (page) =>
    page.evaluate(`(async () => (${expression}))()`),
  );
}

/** Where a map says that the first occurrence of `needle` in `code` comes from. */
export function originOf(code, map, needle) {
  const before = code.slice(0, code.indexOf(needle)).split('\n');
  const { source, line } = originalPositionFor(new TraceMap(map), {
    line: before.length,
    column: before.at(-1).length,
  });
  return `${source}:${line}`;
}
