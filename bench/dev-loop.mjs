// Times a dev server as a person meets it: in a browser, from the command to a page that works,
// and from saving a file to seeing it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { forTiming, median } from './measure.mjs';
import { writeFiles } from './stack.mjs';

const EDITS = 9;
const FRAME_MS = 1000 / 60;
const TYPES = { '.js': 'text/javascript', '.css': 'text/css' };
const script = (url) => `<script type="module" src="${url}"></script>`;

/** As calmjs-runtime writes them. */
export const calmjsTags = (entry) => async (origin) => {
  const { manifest } = await (await fetch(`${origin}/__calmjs__/entries?entry=${entry}`)).json();
  const { file, css = [], imports = [] } = manifest[entry];
  return [
    ...css.map((name) => `<link rel="stylesheet" href="/${name}">`),
    ...imports.map((key) => `<link rel="modulepreload" href="/${manifest[key].file}">`),
    script(`/${file}`),
  ].join('');
};

/** As Vite's guide to back-end integration has them. */
export const viteTags = (file) => async (origin) => {
  await fetch(`${origin}/@vite/client`);
  const preamble = `<script type="module">
    import runtime from '${origin}/@react-refresh';
    runtime.injectIntoGlobalHook(window);
    Object.assign(window, { $RefreshReg$() {}, $RefreshSig$: () => (type) => type, __vite_plugin_react_preamble_installed__: true });
  </script>`;
  const scripts = script(`${origin}/@vite/client`) + script(`${origin}/frontend/entries/${file}`);
  return file.endsWith('x') ? preamble + scripts : scripts;
};

/** Rsbuild's own page, whose addresses are absolute. */
export const rsbuildTags = async (origin) => (await fetch(origin)).text();

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function freePort() {
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), 'close');
  return port;
}

/** Stands for the Python server, which serves the page and calmjs's files. */
const pageServer = (cwd, tags) =>
  createServer(async ({ url }, response) => {
    const name = url.split('?')[0];
    const body =
      name === '/'
        ? `<!doctype html>${tags()}<div id="map"></div><main></main>`
        : await readFile(path.join(cwd, 'build/calmjs', name)).catch(() => undefined);
    const type = TYPES[path.extname(name)] ?? 'text/html';
    response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body);
  });

/**
 * Seconds to a working page, and for each kind of edit the median seconds until it shows.
 * An edit takes a number, and gives the files to write and an expression that then holds.
 */
export async function measureDev(browser, { command, tagsOf }, edits, options) {
  const first = Object.values(edits).map((edit) => edit(0));
  for (const [files] of first) writeFiles(options.cwd, files);
  let tags;
  const pages = pageServer(options.cwd, () => tags);
  const [page, port, pagePort] = await Promise.all([browser.newPage(), freePort(), listen(pages)]);
  const shows = (expression) => page.waitForFunction(expression, undefined, { timeout: 300_000 });
  await sleep(1000);

  const start = performance.now();
  const child = spawn(command[0], [...command.slice(1), '--port', String(port)], {
    ...forTiming(options),
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  try {
    while (!tags) {
      if (child.exitCode !== null) throw new Error(`${command[0]} ended with ${child.exitCode}`);
      tags = await tagsOf(`http://127.0.0.1:${port}`).catch(() => sleep(10));
    }
    await page.goto(`http://localhost:${pagePort}`, { waitUntil: 'commit' });
    await shows(first.map(([, expression]) => expression).join(' && '));
    const times = { ready: (performance.now() - start) / 1000 };
    await sleep(1000);
    for (const [kind, edit] of Object.entries(edits)) {
      const each = [];
      for (let n = 1; n <= EDITS; n++) {
        // An edit is seen at a frame, so after an even pause each save would fall just behind one.
        await sleep(500 + (n * FRAME_MS) / EDITS);
        const [files, expression] = edit(n);
        const saved = performance.now();
        writeFiles(options.cwd, files);
        await shows(expression);
        each.push((performance.now() - saved) / 1000);
      }
      times[kind] = median(each);
    }
    return times;
  } finally {
    child.kill('SIGINT');
    pages.close().closeAllConnections();
    await Promise.all([page.close(), child.exitCode ?? once(child, 'exit')]);
  }
}

/** Alternates two servers after one warm-up each, and compares each of their times. */
export async function compareDev(browser, servers, edits, options, pairs) {
  const runs = [];
  for (let pair = 0; pair <= pairs; pair++) {
    const times = [];
    for (const server of servers) times.push(await measureDev(browser, server, edits, options));
    if (pair > 0) runs.push(times);
  }
  return Object.fromEntries(
    Object.keys(runs[0][0]).map((key) => {
      const ratios = runs.map(([ours, theirs]) => ours[key] / theirs[key]);
      const [seconds, floorSeconds] = [0, 1].map((side) =>
        median(runs.map((run) => run[side][key])),
      );
      const spread = [Math.min(...ratios), Math.max(...ratios)];
      return [key, { seconds, floorSeconds, ratio: median(ratios), spread }];
    }),
  );
}

export const showsText = (text) => `document.querySelector('#counter')?.textContent === '${text}'`;
export const hasHeight = (pixels) => `document.querySelector('#map')?.offsetHeight === ${pixels}`;
