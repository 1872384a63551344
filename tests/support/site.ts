import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { execa } from 'execa';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findBrowser } from '../../packages/testing/dist/find-browser.js';
import { eventually } from './sandbox.js';

export const OUT = 'build/calmjs';
export const svg = (width) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="1"/>`;

const under = (prefix, tree) =>
  Object.fromEntries(Object.entries(tree).map(([name, content]) => [prefix + name, content]));

/** Makes the working directory a project, with these files in frontend/. */
export function project(box, files, requires = [], more = '') {
  box.write({
    'pyproject.toml': `[project]\nname = "shop"\nversion = "1"\ndependencies = ${JSON.stringify(requires)}\n${more}`,
    ...under('frontend/', files),
  });
}

/** Installs acme-NAME with these files in its front-end folder, and `beside` in its Python package. */
export function library(box, name, files, { beside = {}, entryPoints = '', ...spec } = {}) {
  return box.install(`acme-${name}`, {
    entryPoints: `[calmjs.frontend]\n${name} = acme_${name}.frontend\n${entryPoints}`,
    files: under(`acme_${name}/`, { '__init__.py': '', ...beside, ...under('frontend/', files) }),
    ...spec,
  });
}

/** The output folder as text by name. */
export function written(box, folder = OUT) {
  const names = readdirSync(box.path(folder), { recursive: true }).sort();
  const files = names.filter((name) => statSync(box.path(`${folder}/${name}`)).isFile());
  return Object.fromEntries(
    files.map((name) => [name, readFileSync(box.path(`${folder}/${name}`), 'latin1')]),
  );
}

let browser = null;
afterAll(async () => (await browser)?.close());

/** A page that notes what fails in it and what it fetches. */
export async function newPage() {
  browser ??= chromium.launch({ executablePath: findBrowser([], console) });
  const page = await (await browser).newPage();
  onTestFinished(() => page.close());
  const [errors, fetched] = [[], []];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('response', (answer) => {
    const { pathname, protocol } = new URL(answer.url());
    if (
      protocol === 'blob:' ||
      pathname === '/favicon.ico' ||
      answer.request().isNavigationRequest()
    )
      return;
    if (answer.status() < 400) fetched.push(pathname.replace(/^.*?\/(?=assets\/)/, ''));
    else errors.push(`${answer.status()} ${answer.url()}`);
  });
  // Helpers for the expressions of the tests.
  await page.addInitScript(() => {
    window.style = (selector = 'body') => getComputedStyle(document.querySelector(selector));
    window.widthOf = async (address) => {
      const image = Object.assign(new Image(), {
        src: /^url\("(.*)"\)$/.exec(address)?.[1] ?? address,
      });
      await image.decode();
      return image.width;
    };
  });
  return { page, errors, fetched };
}

/** Serves on loopback until the test ends. `answer` gives `[type, body]`, or nothing for a 404. */
export async function serve(answer) {
  const server = createServer(async ({ url }, response) => {
    const [type, body] =
      (await answer(decodeURIComponent(new URL(url, 'http://any').pathname))) ?? [];
    response
      .writeHead(type ? 200 : 404, {
        'content-type': type ?? 'text/plain',
        'access-control-allow-origin': '*',
        'cache-control': 'no-cache',
      })
      .end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export const pageWith = (styles, scripts, body = '<main></main>') => [
  'text/html',
  `<!doctype html><meta charset="utf-8">${[...new Set(styles)].map((url) => `<link rel="stylesheet" href="${url}">`).join('')}${scripts
    .map((url) => `<script type="module" src="${url}"></script>`)
    .join('')}<body>${body}`,
];

const TYPES = {
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

function fileIn(folder, name) {
  const file = path.join(folder, name);
  return existsSync(file)
    ? [TYPES[path.extname(file)] ?? 'application/octet-stream', readFileSync(file)]
    : undefined;
}

/** Opens entries of the built site, from the manifest alone. The files are under a prefix on another origin. */
export async function openSite(box, entries, { folder = OUT, body } = {}) {
  const manifest = box.json(`${folder}/manifest.json`);
  const cdn = await serve((name) => {
    if (name === '/static/admin.css') return ['text/css', 'body { right: 3px }'];
    if (name.startsWith('/static/')) return ['image/svg+xml', svg(99)];
    return fileIn(box.path(folder), name.replace('/some/prefix/', ''));
  });
  const urls = entries
    .flatMap((name) => [...(manifest[name].css ?? []), manifest[name].file])
    .map((file) => `${cdn}/some/prefix/${file}`);
  const isSheet = (url) => url.endsWith('.css');
  const html = pageWith(
    urls.filter(isSheet),
    urls.filter((url) => !isSheet(url)),
    body,
  );
  const origin = await serve((name) => (name === '/' ? html : undefined));
  const opened = await newPage();
  await opened.page.goto(origin);
  return opened;
}

/** The value of an expression in a page that has these entries and no errors. */
export async function visit(box, expression, entries = ['home'], options = {}) {
  const { page, errors } = await openSite(box, entries, options);
  const value = await page
    .evaluate(`(async () => ${expression})()`)
    .finally(() => expect(errors).toEqual([]));
  await page.close();
  return value;
}

/** Starts `calmjs dev` and waits until it serves. It is stopped when the test ends. */
export async function startDev(box, line = 'dev --port 0') {
  const child = box.start(line);
  let output = '';
  child.stderr.on('data', (text) => {
    output += text;
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await child;
  });
  await eventually(() => (child.exitCode === null ? output : `exited: ${output}`)).toMatch(
    /^serving|^exited/m,
  );
  expect(output).toContain('serving');
  await eventually(() => box.has(`${OUT}/.calmjs-dev.json`)).toBe(true);
  return {
    child,
    output: () => output,
    folder: box.path(OUT),
    ...box.json(`${OUT}/.calmjs-dev.json`),
  };
}

/** Polls an expression in a page that may be reloading. */
export const inPage = (page, expression) =>
  eventually(() => page.evaluate(expression).catch(String));

/** Runs Django's server on a free port until the test ends, and gives its address. */
export async function startServer(command, args, options, timeout = 60_000) {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${probe.address().port}`;
  await once(probe.close(), 'close');
  // In a group of its own, since Django's reloader starts a child.
  const child = execa(command, args(address), { ...options, reject: false, detached: true });
  const stop = async () => {
    if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, 'SIGKILL');
    await child;
  };
  onTestFinished(stop);
  const answer = () =>
    fetch(`http://${address}/up`).then(
      () => 'up',
      () => undefined,
    );
  const state = () =>
    child.exitCode === null ? answer() : child.then(({ stderr }) => `ended: ${stderr}`);
  await expect.poll(state, { timeout, interval: 100 }).toBeDefined();
  expect(await state()).toBe('up');
  return { origin: `http://${address}`, stop };
}

/** What the tags of calmjs-runtime are told for these names. */
export const askDev = (origin, names, islands = []) =>
  fetch(
    `${origin}/__calmjs__/entries?${new URLSearchParams([
      ...names.map((name) => ['entry', name]),
      ...islands.map((name) => ['island', name]),
    ])}`,
  ).then(
    (answer) => answer.json(),
    // A page may still be reloading when its test ends.
    () => ({}),
  );

/**
 * A page that gets its tags from `calmjs dev`, and its files from its own server, as with
 * calmjs-runtime. `body` may be a function, which is given the address for a key of the manifest.
 */
export async function openLive({ origin, folder }, names, options = {}) {
  const { body = '<main></main>', islands = [], host = 'localhost' } = options;
  const site = await serve(async (name) => {
    if (name.startsWith('/static/')) return fileIn(folder, name.replace('/static/', ''));
    const { manifest = {} } = await askDev(origin, names, islands);
    const url = (key) => `/static/${manifest[key]?.file}`;
    const keys = [...names, ...(islands.length > 0 ? ['calmjs:islands'] : [])];
    const present = keys.filter((key) => key in manifest);
    const elements = islands.map(
      (island) =>
        `<calmjs-island name="${island}" props="{}" files="${path.basename(url(`island:${island}`))}"></calmjs-island>`,
    );
    return pageWith(
      present.flatMap((key) => manifest[key].css ?? []).map((file) => `/static/${file}`),
      present.map(url),
      (typeof body === 'function' ? body(url) : body) + elements.join(''),
    );
  });
  const opened = await newPage();
  await opened.page.goto(site.replace('127.0.0.1', host));
  return opened;
}
