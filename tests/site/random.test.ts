// Random sites, against the browser's own ES modules on the same sources.
import fc from 'fast-check';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { askDev, newPage, OUT, pageWith, project, serve, startDev } from '../support/site.js';

const SEED = Number(process.env.SEED ?? 21);
const SITES = Number(process.env.SITES ?? 20);
const [MODULES, SHEETS] = [7, 5];
const count = (length) => Array.from({ length }, (_, index) => index);
const sometimes = (oneIn) => fc.nat(oneIn - 1).map((n) => n === 0);
const some = (length, maxLength) => fc.uniqueArray(fc.nat(length - 1), { maxLength });

const script = fc.record({
  imports: fc.uniqueArray(
    fc.constantFrom(
      ...count(MODULES).map((n) => `m${n}.js`),
      ...count(SHEETS).map((n) => `s${n}.css`),
    ),
    { maxLength: 4 },
  ),
  lazy: some(MODULES, 2),
  throws: sometimes(5),
});
const site = fc.record({
  modules: fc.array(script, { minLength: MODULES, maxLength: MODULES }),
  entries: fc.array(script, { minLength: 3, maxLength: 3 }),
  page: fc.shuffledSubarray([0, 1, 2], { minLength: 2 }),
  mayThrow: fc.boolean(),
});

function sourceOf(name, { imports, lazy, throws }, folder, mayThrow) {
  const lines = imports.map((file, n) =>
    file.endsWith('.js')
      ? `import { name as name${n} } from '${folder}/${file}'; log.push(name${n}());`
      : `import '${folder}/${file}';`,
  );
  return [
    ...lines,
    `export function name() { return 'uses ${name}'; }`,
    `log.push('runs ${name}');`,
    ...lazy.map((n) => `later.push(() => import('${folder}/m${n}.js'));`),
    throws && mayThrow ? `if (window.log) throw new Error('${name}');` : '',
  ].join('\n');
}

/** Each pair of stylesheets disagrees about one property, which shows the later of the two. */
const sheetOf = (n) =>
  `body { ${count(SHEETS)
    .map((other) => `--p${Math.min(n, other)}${Math.max(n, other)}: ${n}`)
    .join('; ')} }`;

const sites = fc.sample(site, { seed: SEED, numRuns: SITES });
const files = Object.fromEntries(
  sites.flatMap(({ modules, entries, mayThrow }, id) => [
    ...modules.map((item, n) => [`${id}/m${n}.js`, sourceOf(`m${n}`, item, '.', mayThrow)]),
    ...entries.map((item, n) => [
      `entries/e${id}-${n}.js`,
      sourceOf(`e${n}`, item, `../${id}`, mayThrow),
    ]),
    ...count(SHEETS).map((n) => [`${id}/s${n}.css`, sheetOf(n)]),
  ]),
);
const entriesOf = (id) => sites[id].page.map((n) => `e${id}-${n}`);

const SET_UP = `<script>log = []; later = []; onerror = (a, b, c, d, error) => log.push('throws ' + error.message)</script>`;

async function observe() {
  for (const load of later) {
    const result = await load().then(
      ({ name }) => name(),
      ({ message }) => `rejects ${message}`,
    );
    log.push(result);
  }
  const names = [...Array(100).keys()].map((n) => `--p${String(n).padStart(2, '0')}`);
  return { log, cascade: names.map((name) => style().getPropertyValue(name)).join('') };
}

/** What each site's page does, given its tags and its files. */
async function observeAll(tagsOf, fileOf) {
  const origin = await serve((name) =>
    /^\/\d+$/.test(name) ? pageWith(...tagsOf(name.slice(1)), SET_UP) : fileOf(name.slice(1)),
  );
  const { page } = await newPage();
  const seen = [];
  for (const [id, { mayThrow }] of sites.entries()) {
    await page.goto(`${origin}/${id}`);
    const { log, cascade } = await page.evaluate(observe);
    // A bundler applies a stylesheet before any script has had the chance to throw.
    seen.push({ id, log, ...(!mayThrow && { cascade }) });
  }
  return seen;
}

const observeNative = () =>
  observeAll(
    (id) => [[], entriesOf(id).map((name) => `/entries/${name}.js`)],
    (name) => [
      'text/javascript',
      name.endsWith('.css')
        ? `document.head.appendChild(document.createElement('style')).append('${files[name]}')`
        : files[name],
    ],
  );

const observeBuilt = (box, manifest) =>
  observeAll(
    (id) => [
      entriesOf(id).flatMap((name) => manifest[name].css ?? []),
      entriesOf(id).map((name) => manifest[name].file),
    ],
    (name) =>
      box.has(`${OUT}/${name}`)
        ? [name.endsWith('.css') ? 'text/css' : 'text/javascript', box.read(`${OUT}/${name}`)]
        : undefined,
  );

test('random sites run and cascade as they do natively, when built and under dev', async ({
  box,
}) => {
  project(box, files);
  const native = await observeNative();
  expect(native.flatMap(({ log }) => log).join()).toMatch(/throws.*rejects|rejects.*throws/);
  await box.ok('build');
  expect.soft(await observeBuilt(box, box.json(`${OUT}/manifest.json`))).toEqual(native);
  const { origin } = await startDev(box);
  const { manifest } = await askDev(origin, Object.keys(box.json(`${OUT}/manifest.json`)));
  expect(await observeBuilt(box, manifest)).toEqual(native);
});
