// What a page pays for placing a component as an island, against mounting it from an entry.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { ROOT, run } from '../scripts/setup.mjs';
import { against, printTable } from './report.mjs';
import { writeFiles } from './stack.mjs';

const UNUSED = 200;
/** The wait before each answer. It is long enough to tell one round trip from the next. */
const LATENCY_MS = 500;
const TYPES = { '.js': 'text/javascript', '.css': 'text/css' };

const component = (name) => `import { useState } from 'react';
import { formatCount } from '../format';
import './${name}.css';

export default function ${name}({ start }) {
  const [count, setCount] = useState(start);
  return <button className="${name}" onClick={() => setCount(count + 1)}>{formatCount(count)}</button>;
}
`;
const filesOf = (folder, name) => ({
  [`frontend/${folder}/${name}.jsx`]: component(name),
  [`frontend/${folder}/${name}.css`]: `.${name} { padding: 4px }\n`,
});

const COMMON = {
  'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\ndependencies = []\n',
  'frontend/package.json': JSON.stringify({ dependencies: { react: '^19', 'react-dom': '^19' } }),
  'frontend/format.js': "export const formatCount = (count) => count.toLocaleString('en');\n",
};
const ENTRY = `import { createRoot } from 'react-dom/client';
import Counter from '../parts/Counter';

const props = JSON.parse(document.getElementById('props').textContent);
createRoot(document.getElementById('counter')).render(<Counter {...props} />);
`;
const MOUNT_POINT =
  '<div id="counter"></div><script id="props" type="application/json">{"start": 1}</script>';
const ISLAND_TAG = "site.island('Counter', start=1)";

/** Builds a site, and gives a page with what this expression writes. */
function buildPage({ python, calmjs }, cwd, files, tag) {
  writeFiles(cwd, { ...COMMON, ...files });
  run(calmjs, ['build'], { cwd, stdio: 'ignore' });
  const script = `import calmjs_runtime, pathlib
site = calmjs_runtime.Site('build/calmjs', '/')
pathlib.Path('build/calmjs/index.html').write_text('<!doctype html><link rel="icon" href="data:,">' + ${tag})`;
  run(python, ['-c', script], { cwd });
  return path.join(cwd, 'build/calmjs');
}

/** What Chromium fetches until the component shows, with the page itself. */
async function visit(browser, folder) {
  const answers = [];
  const server = createServer(async ({ url }, response) => {
    const round = 1 + Math.max(0, ...answers.map((earlier) => earlier.round));
    const plain = readFileSync(path.join(folder, url));
    const body = gzipSync(plain);
    await sleep(LATENCY_MS);
    answers.push({ url, round, plain: plain.length, gzipped: body.length });
    const type = TYPES[path.extname(url)] ?? 'text/html';
    response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
  await page.waitForSelector('button');
  await page.close();
  server.close().closeAllConnections();
  const total = (key) => answers.reduce((sum, answer) => sum + answer[key], 0);
  return {
    ...{ plain: total('plain'), gzipped: total('gzipped'), requests: answers.length },
    rounds: Math.max(...answers.map(({ round }) => round)),
    loader: answers.find(({ url }) => url.includes('/_islands.'))?.gzipped,
  };
}

const under = (bytes, target) => [bytes, `under ${target}${bytes < target ? '' : ', **missed**'}`];

export async function benchIslands(scratch, wheel, browser) {
  const measure = (name, files, tag) =>
    visit(browser, buildPage(wheel, path.join(scratch, name), files, tag));
  const entry = await measure(
    'by-entry',
    { ...filesOf('parts', 'Counter'), 'frontend/entries/home.jsx': ENTRY },
    `site.tags('home') + '${MOUNT_POINT}'`,
  );
  const island = await measure('by-island', filesOf('islands', 'Counter'), ISLAND_TAG);
  const others = Array.from({ length: UNUSED }, (_, n) => filesOf('islands', `Other${n}`));
  const crowded = await measure('by-island', Object.assign({}, ...others), ISLAND_TAG);

  const row = (label, key, target) => [
    ...[label, island[key], entry[key]],
    ...(target ? against(island[key] / entry[key], target, 3) : ['', '']),
  ];
  printTable(
    ['A page with one React component', 'Island', 'Entry', 'Ratio', 'Target'],
    [
      row('Bytes', 'plain', 1.03),
      row('Bytes, gzipped', 'gzipped', 1.03),
      row('Round trips', 'rounds', 1),
      row('Requests', 'requests'),
    ],
  );
  printTable(
    ['Islands', 'Bytes, gzipped', 'Target'],
    [
      ['The loader', ...under(island.loader, 2000)],
      [
        `What ${UNUSED} unused islands add to that page`,
        ...under(crowded.gzipped - island.gzipped, 3000),
      ],
    ],
  );
  run(wheel.python, ['-m', 'pip', 'install', '--quiet', 'django']);
  run(wheel.python, [path.join(ROOT, 'bench/island_tags.py')]);
  run(wheel.python, [path.join(ROOT, 'bench/page_names.py')]);
}
