// Times a dev server as a person meets it: in a browser, from the command to a page that works,
// and from saving a component or a stylesheet to seeing it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { forTiming, median } from './measure.mjs';
import { commonStyles, counter } from './site-sources.mjs';

const EDITS = 9;
const FRAME_MS = 1000 / 60;
const script = (url) => `<script type="module" src="${url}"></script>`;

export async function calmjsTags(origin) {
  const { styles, scripts } = (await (await fetch(`${origin}/__calmjs__/entries`)).json()).entries
    .home;
  return [
    ...styles.map((url) => `<link rel="stylesheet" href="${url}">`),
    ...scripts.map(script),
  ].join('');
}

/** As Vite's guide to back-end integration has them. */
export async function viteTags(origin) {
  await fetch(`${origin}/@vite/client`);
  return `<script type="module">
    import runtime from '${origin}/@react-refresh';
    runtime.injectIntoGlobalHook(window);
    Object.assign(window, { $RefreshReg$() {}, $RefreshSig$: () => (type) => type, __vite_plugin_react_preamble_installed__: true });
  </script>${script(`${origin}/@vite/client`)}${script(`${origin}/frontend/entries/home.tsx`)}`;
}

async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function timeEdits(editAndWait) {
  const times = [];
  for (let n = 0; n < EDITS; n++) {
    // An edit is seen at a frame, so after an even pause each save would fall just behind one.
    await sleep(500 + (n * FRAME_MS) / EDITS);
    const saved = performance.now();
    await editAndWait(n);
    times.push((performance.now() - saved) / 1000);
  }
  return median(times);
}

/** Seconds to a working page, and the median seconds from an edit to its effect. */
export async function measureDev(browser, [program, ...args], tagsOf, options) {
  const component = path.join(options.cwd, 'frontend/Counter.tsx');
  const stylesheet = path.join(options.cwd, 'frontend/common.css');
  writeFileSync(component, counter('ready'));
  writeFileSync(stylesheet, commonStyles(320));
  const [page, port] = await Promise.all([browser.newPage(), freePort()]);
  const shows = (label) =>
    page.waitForFunction(
      (text) => document.querySelector('#counter')?.textContent === text,
      label,
      { timeout: 300_000 },
    );
  let tags;
  const pages = createServer((_, response) =>
    response
      .writeHead(200, { 'content-type': 'text/html' })
      .end(`<!doctype html>${tags}<div id="map"></div><main></main>`),
  );
  await once(pages.listen(0, '127.0.0.1'), 'listening');
  await sleep(1000);

  const start = performance.now();
  const child = spawn(program, [...args, '--port', String(port)], {
    ...forTiming(options),
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  try {
    while (!tags) {
      if (child.exitCode !== null) throw new Error(`${program} ended with ${child.exitCode}`);
      tags = await tagsOf(`http://127.0.0.1:${port}`).catch(() => sleep(10));
    }
    await page.goto(`http://localhost:${pages.address().port}`, { waitUntil: 'commit' });
    await shows('ready');
    const ready = (performance.now() - start) / 1000;
    await sleep(1000);
    const edit = await timeEdits(async (n) => {
      writeFileSync(component, counter(`edit ${n}`));
      await shows(`edit ${n}`);
    });
    const restyle = await timeEdits(async (n) => {
      writeFileSync(stylesheet, commonStyles(100 + n));
      await page.waitForFunction(
        (height) => document.querySelector('#map').offsetHeight === height,
        100 + n,
      );
    });
    return { ready, edit, restyle };
  } finally {
    child.kill('SIGINT');
    pages.close().closeAllConnections();
    await Promise.all([page.close(), child.exitCode ?? once(child, 'exit')]);
  }
}
