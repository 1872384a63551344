// `calmjs/urls` and `calmjs/i18n` in a built site, under `dev` and under `calmjs test`.
// The Python runtime's tests hold the helpers against each framework.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { execa } from 'execa';
import { expect } from 'vitest';
import { eventually, ROOT, test, tool } from '../support/sandbox.js';
import {
  inPage,
  library,
  newPage,
  OUT,
  project,
  serve,
  startDev,
  written,
} from '../support/site.js';

const APP = `
import gettext
from calmjs_runtime import Site

def translations(language):
    found = gettext.NullTranslations()
    if language != "en":
        found._catalog = {"Pay": "Zapłać", "Later": "Później", ("%s file", 0): "plik", ("%s file", 1): "pliki"}
    return found

site = Site("${OUT}", "/static/", urls={"item": "/items/{pk:int}", "cart": "/cart/", "staff": "/hidden-door/"}, translations=translations)
`;
const WITH_RUNTIME = {
  CALMJS_PYTHON: tool('python'),
  PYTHONPATH: `${ROOT}/packages/python-runtime/src`,
};

async function render(box, expression) {
  const code = `from app import site; print(${expression})`;
  return (await execa(tool('python'), ['-c', code], { cwd: box.work, env: WITH_RUNTIME })).stdout;
}

/** Serves the output folder, and a page of what this Python expression gives. */
async function open(box, expression) {
  const origin = await serve(async (name) => {
    const type = name.endsWith('.css') ? 'text/css' : 'text/javascript';
    if (name.startsWith('/static/')) return [type, box.read(`${OUT}/${name.slice(8)}`)];
    if (name !== '/') return undefined;
    const policy = `<meta http-equiv="Content-Security-Policy" content="script-src 'self'">`;
    return ['text/html', `<!doctype html>${policy}<body>${await render(box, expression)}`];
  });
  const opened = await newPage();
  await opened.page.goto(origin);
  return opened;
}

const COMPONENTS = {
  'package.json': { dependencies: { vue: '^3.5', svelte: '^5' } },
  'islands/Setup.vue': `<script setup lang="ts">
import { gettext as _ } from 'calmjs/i18n';
import { url } from 'calmjs/urls';
</script>
<template>
  <!-- Translators: a verb -->
  <a v-for="pk in [1]" :href="url('item', { pk })">{{ _('Pay') }}</a>
  <i v-for="url in ['x']" :title="url" @click="if (url) { _(&quot;Clicked&quot;); }" />
</template>`,
  'islands/Options.vue': `<template><b>{{ gettext('Later') }} {{ files() }}</b></template>
<script>
import { gettext, ngettext } from 'calmjs/i18n';
export default { methods: { gettext, ngettext, files() { return this.ngettext('%s file', '%s files', 2); } } };
</script>`,
  'islands/Card.svelte': `<script lang="ts">
  import { gettext } from 'calmjs/i18n';
  import { url } from 'calmjs/urls';
</script>
<style lang="scss">
  $wide: 1px;
  u { top: $wide }
</style>
{#if true}{@const label = gettext('Pay')}<u title={url('cart')}>It's {label}</u>{/if}`,
};

test('a page gets what its scripts and components name, and nothing else', async ({ box }) => {
  project(box, {
    ...COMPONENTS,
    'entries/home.ts':
      "document.querySelector('template')?.remove(); window.go = () => import('../lazy');",
    'entries/plain.js': 'window.plain = 1;',
    'lazy.ts': `import * as urls from 'calmjs/urls';
      import { url } from 'calmjs/urls';
      import { gettext, npgettext } from 'calmjs/i18n';
      const _ = gettext;
      const other = (url: (name: string) => string, name: string) => url(name);
      export const texts = () => [urls.url('item', [3]), other(String, url('cart')), _('Pa' + 'y'), npgettext('a', '%s file', '%s files', 1)];`,
  });
  box.write({ 'app.py': APP });
  await box.ok('build');
  const usesOf = () =>
    Object.fromEntries(
      Object.entries(box.json(`${OUT}/manifest.json`)).flatMap(([key, { urls, messages }]) =>
        urls || messages ? [[key, [urls, messages]]] : [],
      ),
    );
  const uses = {
    home: [
      ['cart', 'item'],
      ['%s file\0', 'Pay', 'a\x04%s file\0'],
    ],
    'island:Card': [['cart'], ['Pay']],
    'island:Options': [undefined, ['%s file\0', 'Later']],
    'island:Setup': [['item'], ['Clicked', 'Pay']],
  };
  expect(usesOf()).toEqual(uses);
  // The other modules now come from the cache, and no loader reads them.
  box.write({ 'frontend/entries/plain.js': 'window.plain = 2;' });
  await box.ok('build');
  expect(usesOf()).toEqual(uses);
  const { file, imports = [] } = box.json(`${OUT}/manifest.json`).plain;
  expect([imports, written(box)[file].includes('calmjs.names')]).toEqual([[], false]);
  expect(await render(box, 'site.tags("plain")')).not.toContain('template');

  const home = await open(box, 'site.tags("home")');
  const texts = () => home.page.evaluate('go().then(({ texts }) => texts())');
  expect(await texts()).toEqual(['/items/3', '/cart/', 'Zapłać', 'plik']);
  const fragment = await render(box, 'site.page(request="en").tags("home")');
  expect(fragment).not.toContain('hidden-door');
  await home.page.evaluate((html) => document.body.insertAdjacentHTML('beforeend', html), fragment);
  expect(await texts()).toEqual(['/items/3', '/cart/', 'Pay', '%s file']);

  const islands = await open(box, '"".join(map(site.island, ["Setup", "Options", "Card"]))');
  await inPage(islands.page, 'document.body.textContent.trim()').toBe(
    "ZapłaćPóźniej plikiIt's Zapłać",
  );
  expect(await islands.page.getAttribute('a', 'href')).toBe('/items/1');
  expect([...home.errors, ...islands.errors]).toEqual([]);

  const { files } = await box.view(
    'messages frontend/islands/Setup.vue frontend/islands/Card.svelte',
  );
  const found = Object.values(files).flat();
  expect(
    found.map(({ name, line, arguments: [text], comments }) => [name, line, text, ...comments]),
  ).toEqual([
    ['url', 7, 'item', 'Translators: a verb'],
    ['gettext', 7, 'Pay', 'Translators: a verb'],
    ['gettext', 8, 'Clicked'],
    ['gettext', 9, 'Pay'],
    ['url', 9, 'cart'],
  ]);
});

test('a build stops where it cannot see what a script names', async ({ box }) => {
  const urls = "import { url } from 'calmjs/urls';\n";
  const refused = {
    'computed.ts': `${urls}url(\`shop:\${location.hash}\`);`,
    'message.js': "import { gettext } from 'calmjs/i18n';\ngettext(document.title);",
    'passed.js': `${urls}['a'].map(url);`,
    'again.js': "\nexport { gettext as _ } from 'calmjs/i18n';",
    'late.js': "\nimport('calmjs/urls');",
  };
  const entries = Object.entries(refused).map(([name, code]) => [`entries/${name}`, code]);
  project(box, Object.fromEntries(entries));
  await box.fails(
    'build',
    Object.keys(refused).map((name) => `${name}:2: `),
  );

  project(box, {
    ...Object.fromEntries(entries.map(([name]) => [name, ''])),
    'entries/late.js': "new Worker(new URL('../work.js', import.meta.url));",
    'work.js': `${urls}postMessage(url('a'));`,
  });
  await box.fails('build', ['work.js runs in a worker']);
  project(box, {
    'entries/late.js': "import Inline from '../work.js?worker&inline'; new Inline();",
  });
  await box.fails('build', ['work.js runs in a worker']);
});

test('an artifact, which no tag loads, cannot use the names of a site', async ({ box }) => {
  const main = "import { gettext } from 'calmjs/i18n';\nalert(gettext('Pay'));";
  library(
    box,
    'widget',
    { 'main.js': main },
    {
      entryPoints: '[calmjs.artifacts]\na.js = calmjs.site.artifact:bundle',
      meta: { 'calmjs_artifact_options.json': { 'a.js': { entry: 'widget/main' } } },
    },
  );
  await box.fails('artifact build acme-widget', ['main.js:2: an artifact cannot use gettext']);
});

test("a plugin's language is read through its compiler", async ({ box }) => {
  const plugin = `export default { name: 'words', setup: (api) => api.addLanguage({
    name: 'Words', family: 'script', extensions: ['.words'],
    compile: ({ text }) => ({
      code: "import { gettext } from 'calmjs/i18n'; export default gettext(" + JSON.stringify(text.trim()) + ')',
      map: { version: 3, sources: [], names: [], mappings: 'AAEA' },
    }),
  }) };`;
  const entryPoints = '[calmjs.plugins]\nwords = acme_words:plugin';
  library(box, 'words', { 'a.js': '' }, { beside: { 'plugin.mjs': plugin }, entryPoints });
  const files = {
    'a.words': '\n\nPay',
    'entries/home.js': "import a from '../a.words'; alert(a);",
  };
  project(box, files, ['acme-words']);
  await box.ok('build');
  expect(box.json(`${OUT}/manifest.json`).home.messages).toEqual(['Pay']);
  expect((await box.view('messages')).extensions).toContain('.words');
  expect((await box.view('messages frontend/a.words')).files['frontend/a.words']).toMatchObject([
    { name: 'gettext', line: 3, arguments: ['Pay'] },
  ]);
});

test('the helpers stay small, and `calmjs test` gives them the application', async ({ box }) => {
  const imports = `import { url } from 'calmjs/urls';
    import { gettext, interpolate, ngettext, npgettext, pgettext } from 'calmjs/i18n';`;
  const calls = `[url('cart'), gettext('Pay'), pgettext('a', 'b'), interpolate(ngettext('%s file', 'c', 2), []), npgettext('a', 'b', 'c', 1)]`;
  project(
    box,
    {
      'entries/home.js': `${imports} window.all = ${calls};`,
      'a.test.js': `${imports} it('has them', () => expect(${calls}).to.eql(['/cart/', 'Zapłać', 'b', 'pliki', 'b']));`,
    },
    [],
    '[tool.calmjs]\napp = "app:site"\n',
  );
  box.write({ 'app.py': APP });
  await box.ok('build');
  const script = readFileSync(box.path(`${OUT}/${box.json(`${OUT}/manifest.json`).home.file}`));
  expect(gzipSync(script).length).toBeLessThan(1500);
  await box.ok('test', { env: WITH_RUNTIME });
  const { stderr } = await box.fails('test', ['cannot load the application']);
  expect(stderr).toContain("No module named 'calmjs_runtime'");
});

test('under `dev`, a page gets a new name, and an editor gets an edited class', async ({ box }) => {
  const home = (message) => `import type { Item } from '@py/shop';
    import { gettext } from 'calmjs/i18n';
    document.title = gettext('${message}');
    import.meta.hot?.accept();`;
  const shop = (field) => `from typing import TypedDict\nclass Item(TypedDict):\n    ${field}\n`;
  project(box, { 'entries/home.ts': home('Pay') });
  box.write({ 'app.py': APP, 'shop.py': shop('first: int') });
  const dev = await startDev(box);
  const { page } = await open(box, 'site.tags("home")');
  await inPage(page, 'document.title').toBe('Zapłać');
  box.write({ 'frontend/entries/home.ts': home('Later') });
  await inPage(page, 'document.title').toBe('Później');

  const types = () => box.read('.calmjs/types/python.d.ts');
  await eventually(types).toContain('first');
  box.write({ 'shop.py': shop('broken:') });
  await eventually(dev.output).toMatch(/home.ts:1: cannot import shop: SyntaxError.*shop.py:3/);
  box.write({ 'shop.py': shop('second: int') });
  await eventually(types).toContain('second');
});
