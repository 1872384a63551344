import { EventEmitter, once } from 'node:events';
import { expect } from 'vitest';
import { serveTemplates } from '../support/islands.js';
import { test } from '../support/sandbox.js';
import { inPage, library, newPage, project, startDev } from '../support/site.js';

// Each shows its label and a count of clicks, notes its unmounting, and throws for the label "bad".
const CHECK = "if (props.label === 'bad') throw new Error('bad label');";
const withHooks = (
  from,
  name,
) => `import { useEffect, useState } from '${from}'; import { log } from 'plains/log';
export default function Counter(props: { label: string }) { ${CHECK}
  const [count, setCount] = useState(0);
  useEffect(() => () => { log.push('${name}'); }, []);
  return <button id="${name}" onClick={() => setCount(count + 1)}>{props.label}:{count}</button>;
}`;
const COUNTERS = {
  react: ['tsx', { react: '19', 'react-dom': '19' }, withHooks('react', 'react')],
  preact: ['tsx', { preact: '10' }, withHooks('preact/hooks', 'preact')],
  solid: [
    'tsx',
    { 'solid-js': '1' },
    `import { createSignal, onCleanup } from 'solid-js'; import { log } from 'plains/log';
    export default function Counter(props: { label: string }) { ${CHECK}
      const [count, setCount] = createSignal(0);
      onCleanup(() => log.push('solid'));
      return <button id="solid" onClick={() => setCount(count() + 1)}>{props.label}:{count()}</button>;
    }`,
  ],
  vue: [
    'vue',
    { vue: '3' },
    `<script setup>import { onUnmounted, ref } from 'vue'; import { log } from 'plains/log';
    const props = defineProps(['label']); ${CHECK}
    const count = ref(0); onUnmounted(() => log.push('vue'));</script>
    <template><button id="vue" @click="count++">{{ props.label }}:{{ count }}</button></template>`,
  ],
  svelte: [
    'svelte',
    { svelte: '5' },
    `<script>import { onDestroy } from 'svelte'; import { log } from 'plains/log';
    const props = $props(); (() => { ${CHECK} })();
    let count = $state(0); onDestroy(() => log.push('svelte'));</script>
    <button id="svelte" onclick={() => count++}>{props.label}:{count}</button>`,
  ],
  plain: [
    'js',
    {},
    `import { log } from 'plains/log';
    export default (element, props) => { ${CHECK}
      let count = 0;
      const button = Object.assign(document.createElement('button'), { id: 'plain', onclick: () => show(++count) });
      const show = () => { button.textContent = \`\${props.label}:\${count}\`; };
      show(element.append(button));
      return () => log.push('plain');
    };`,
  ],
};
const KINDS = Object.keys(COUNTERS);
const COUNTER_TAGS = KINDS.map(
  (kind) =>
    `{% calmjs_island_block "${kind}s/Counter" label=label %}<button>wait</button>{% endcalmjs_island_block %}`,
).join('');
const waiting = (name, answer = '') =>
  `<p>{% calmjs_island_block "${name}" answer="${answer}" %}wait{% endcalmjs_island_block %}</p>`;
const BUTTONS = "[...document.querySelectorAll('main button')].map((it) => it.textContent)";
const each = (text) => KINDS.map(() => text);
/** A function has no way to take new props but to mount anew. */
const updated = (label, count) => [...each(`${label}:${count}`).slice(1), `${label}:0`];

const layout = (entry, body) =>
  `<!doctype html><head><meta name="csp-nonce" content="{{ csp_nonce }}">
  <meta name="turbo-refresh-method" content="morph"><meta name="htmx-config" content='{"includeIndicatorStyles": false, "inlineScriptNonce": "{{ csp_nonce }}"}'>
  {% calmjs "${entry}" %}</head><body>${body}</body>`;

async function open(address) {
  const opened = await newPage();
  opened.page.on('console', (message) => {
    if (/Content Security Policy/.test(message.text())) opened.errors.push(message.text());
  });
  await opened.page.goto(address);
  return opened;
}

async function clickAll(page) {
  for (const kind of KINDS) await page.click(`#${kind}`);
}

test('islands of every framework live through htmx, Turbo and edits', async ({ box }) => {
  for (const [kind, [extension, dependencies, code]] of Object.entries(COUNTERS)) {
    library(box, `${kind}s`, {
      'package.json': { dependencies },
      [`islands/Counter.${extension}`]: code,
      ...(kind === 'plain' && { 'log.js': 'export const log = [];' }),
      ...(kind === 'solid' && { 'islands/Badge.tsx': 'export default () => <i>theirs</i>;' }),
    });
  }
  const shared = "import { log } from 'plains/log'; window.log = log;";
  project(
    box,
    {
      'package.json': {
        dependencies: {
          ...{
            'htmx.org': '2',
            htmx4: 'npm:htmx.org@4',
            idiomorph: '0.7',
            '@hotwired/turbo': '8',
            morphdom: '2',
          },
          ...COUNTERS.react[1],
        },
      },
      'entries/htmx.js': `import htmx from 'htmx.org'; import 'idiomorph/htmx'; import morphdom from 'morphdom';
        ${shared} Object.assign(window, { htmx, morphdom });`,
      'entries/htmx4.js': "import htmx from 'htmx4'; window.htmx = htmx;",
      'entries/turbo.js': `import '@hotwired/turbo'; ${shared}`,
      'islands/Html.jsx':
        'export default ({ html }) => <p dangerouslySetInnerHTML={{ __html: html }} />;',
      'islands/Awaiting.vue':
        '<script setup>const { answer } = defineProps(["answer"]); const text = await window[answer];</script><template><b>{{ text }}</b></template>',
      'islands/Suspending.jsx':
        "import { use } from 'react'; export default ({ answer }) => <b ref={(it) => void (it && shown.push(it.isConnected))}>{use(window[answer])}</b>;",
      'islands/Field.jsx':
        "/** @jsxImportSource preact */ import { useId } from 'preact/hooks'; export default () => <input id={useId()} />;",
      'islands/Misplaced.js':
        "import { createElement } from 'react'; export default () => createElement('b');",
      'islands/Markup.js': "export default () => '<b>text</b>';",
      'overrides/solids/islands/Badge.tsx':
        "import { createSignal } from 'solid-js'; export default () => <i>{createSignal('ours')[0]()}</i>;",
    },
    KINDS.map((kind) => `acme-${kind}s`),
  );
  box.write({
    'templates/part.html': COUNTER_TAGS,
    'templates/htmx.html': layout(
      'htmx',
      '<main hx-ext="morph" hx-history-elt></main><a hx-get="/part/?label=pushed" hx-target="main" hx-push-url="true">go</a>',
    ),
    'templates/turbo.html': layout(
      'turbo',
      `<main>${COUNTER_TAGS}</main><a href="/other/">go</a><div id="kept" data-turbo-permanent>{% calmjs_island "Html" html="kept" %}</div>`,
    ),
    'templates/selecting.html': layout(
      'htmx',
      '<main hx-get="/parts/" hx-select="#part" hx-trigger="load"></main>',
    ),
    'templates/framing.html': layout(
      'turbo',
      '<main><turbo-frame id="part" src="/parts/"></turbo-frame></main>',
    ),
    'templates/parts.html': `{% calmjs_island "plains/Counter" label="dropped" %}
      <turbo-frame id="part">{% calmjs_island "plains/Counter" label="kept" %}</turbo-frame>`,
    'templates/htmx4.html': layout('htmx4', `<main>${COUNTER_TAGS}</main>`),
    'templates/ids.html':
      '{% calmjs_island_block "reacts/Counter" label=label %}<p><button id="react">wait</button></p>{% endcalmjs_island_block %}',
    'templates/other.html': layout(
      'turbo',
      '<h1>other</h1><div id="kept" data-turbo-permanent></div>',
    ),
    'templates/nested.html': layout(
      'htmx',
      `{% calmjs_island "reacts/Counter" label="inner" as inner %}<main>{% calmjs_island "Html" html=inner %}</main>
      {% calmjs_island "solids/Badge" %}{% calmjs_island "Field" %}{% calmjs_island "Field" %}`,
    ),
    'templates/waiting.html': `<script nonce="{{ csp_nonce }}">
      shown = []; good = new Promise((done) => { give = done; }); bad = good.then(() => { throw new Error('no answer'); })</script>
      ${['Awaiting', 'Suspending'].flatMap((name) => ['good', 'bad'].map((answer) => waiting(name, answer))).join('')}
      ${waiting('Misplaced')}${waiting('Markup')}<div>${waiting('Suspending', 'good')}</div>`,
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  const manifest = box.json('build/calmjs/manifest.json');
  expect(KINDS.map((kind) => manifest[`island:${kind}s/Counter`].reservedProps)).toEqual([
    ['key', '__self', '__source'],
    ['key', 'ref'],
    undefined,
    ['key', 'ref', 'ref_for', 'ref_key'],
    undefined,
    undefined,
  ]);
  const origin = await serveTemplates(box);
  const swap = (page, label, how, part = 'part') =>
    page.evaluate(
      `htmx.ajax('GET', '/${part}/?label=${label}', { source: 'main', target: 'main', swap: '${how}' })`,
    );
  const unmounted = (page) =>
    inPage(page, `log.length < ${KINDS.length} || log.splice(0)`).toEqual(KINDS);

  // The page has no island, so the loader comes with the fragment.
  const htmx = await open(`${origin}/htmx/`);
  await swap(htmx.page, 'one', 'innerHTML');
  await inPage(htmx.page, BUTTONS).toEqual(each('one:0'));
  await clickAll(htmx.page);
  await htmx.page.focus('#vue');
  await swap(htmx.page, 'two', 'morph:innerHTML');
  await inPage(htmx.page, BUTTONS).toEqual(updated('two', 1));
  expect(await htmx.page.evaluate('[document.activeElement.id, log.splice(0)]')).toEqual([
    'vue',
    ['plain'],
  ]);
  await htmx.page.evaluate(`fetch('/part/?label=three').then((answer) => answer.text())
    .then((html) => void morphdom(document.querySelector('main'), '<main>' + html + '</main>', { childrenOnly: true }))`);
  await inPage(htmx.page, BUTTONS).toEqual(updated('three', 1));
  expect(await htmx.page.evaluate('[document.activeElement.id, log.splice(0)]')).toEqual([
    'vue',
    ['plain'],
  ]);
  await htmx.page.click('a');
  await inPage(htmx.page, BUTTONS).toEqual(each('pushed:0'));
  await unmounted(htmx.page);
  await htmx.page.goBack();
  await inPage(htmx.page, BUTTONS).toEqual(each('three:0'));
  await clickAll(htmx.page);
  await inPage(htmx.page, BUTTONS).toEqual(each('three:1'));
  expect(htmx.errors).toEqual([]);

  await swap(htmx.page, 'bad', 'innerHTML');
  await expect
    .poll(() => htmx.errors.toSorted())
    .toEqual(KINDS.map((kind) => `island ${kind}s/Counter: Error: bad label`).sort());
  await inPage(htmx.page, BUTTONS).toEqual(each('wait'));
  await swap(htmx.page, 'mended', 'morph:innerHTML');
  await inPage(htmx.page, BUTTONS).toEqual(each('mended:0'));

  box.write({ 'values.json': { label: 'one' } });
  const turbo = await open(`${origin}/turbo/`);
  await inPage(turbo.page, BUTTONS).toEqual(each('one:0'));
  await clickAll(turbo.page);
  await turbo.page.focus('#react');
  box.write({ 'values.json': { label: 'two' } });
  await turbo.page.evaluate(
    "document.querySelector('#kept p').kept = true; Turbo.visit(location.href, { action: 'replace' })",
  );
  await inPage(turbo.page, BUTTONS).toEqual(updated('two', 1));
  expect(await turbo.page.evaluate('[document.activeElement.id, log.splice(0)]')).toEqual([
    'react',
    ['plain'],
  ]);
  await turbo.page.click('a');
  await unmounted(turbo.page);
  await turbo.page.goBack();
  await inPage(turbo.page, BUTTONS).toEqual(each('two:0'));
  await clickAll(turbo.page);
  await inPage(turbo.page, BUTTONS).toEqual(each('two:1'));
  await turbo.page.goForward();
  await unmounted(turbo.page);
  expect([
    await turbo.page.evaluate("document.querySelector('#kept p').kept"),
    turbo.errors,
  ]).toEqual([true, []]);

  const htmx4 = await open(`${origin}/htmx4/`);
  await inPage(htmx4.page, BUTTONS).toEqual(each('two:0'));
  await clickAll(htmx4.page);
  await swap(htmx4.page, 'four', 'innerMorph');
  await inPage(htmx4.page, BUTTONS).toEqual(updated('four', 1));
  expect(htmx4.errors).toEqual([]);
  // The morph takes the component's own button for the one in the fallback.
  await swap(htmx4.page, 'five', 'innerMorph', 'ids');
  await inPage(htmx4.page, BUTTONS).toEqual(['five:0']);

  // The part that is kept has the loader, though an earlier part of the answer has it too.
  for (const name of ['selecting', 'framing']) {
    const { page } = await open(`${origin}/${name}/`);
    await inPage(page, BUTTONS).toEqual(['kept:0']);
    await page.close();
  }

  const nested = await open(`${origin}/nested/`);
  await inPage(
    nested.page,
    "['#react', 'i'].map((it) => document.querySelector(it).textContent)",
  ).toEqual(['inner:0', 'ours']);
  const ids = "new Set([...document.querySelectorAll('input')].map((it) => it.id)).size";
  await inPage(nested.page, ids).toBe(2);
  await nested.page.evaluate("document.querySelector('main').remove()");
  await inPage(nested.page, 'log').toEqual(['react']);
  expect(nested.errors).toEqual([]);

  // A component that waits for data has not started, so its fallback stays.
  const late = await open(`${origin}/waiting/`);
  const texts = "[...document.querySelectorAll('p')].map((it) => it.textContent).join()";
  await inPage(late.page, "document.querySelectorAll('calmjs-root').length").toBe(5);
  await late.page.evaluate(
    "document.querySelector('div').remove(); new Promise((done) => setTimeout(done))",
  );
  await inPage(late.page, texts).toBe('wait,wait,wait,wait,wait,wait');
  await late.page.evaluate("give('given')");
  await inPage(late.page, texts).toBe('given,wait,given,wait,wait,wait');
  expect(await late.page.evaluate('shown')).toEqual([true]);
  await expect
    .poll(() => late.errors.toSorted())
    .toEqual([
      'island Awaiting: Error: no answer',
      expect.stringMatching(/^island Markup: .*fills the element/),
      expect.stringMatching(/^island Misplaced: .*a component goes in a \.jsx/),
      'island Suspending: Error: no answer',
    ]);

  box.write({
    'frontend/islands/Mixed.jsx':
      "import { useState } from 'preact/hooks'; export default () => <p>{useState(1)}</p>;",
  });

  // With this many, each is compiled when a page first names it.
  const dev = await startDev(box);
  const live = await open(`${origin}/htmx/`);
  await live.page.evaluate('window.kept = true');
  await swap(live.page, 'live', 'innerHTML');
  await inPage(live.page, BUTTONS).toEqual(each('live:0'));
  await clickAll(live.page);
  const shown = each('live:1');
  for (const [index, [kind, [extension, , code]]] of Object.entries(COUNTERS).entries()) {
    const edited = code.replace('}:', '}=');
    box.edit({ [`acme_${kind}s/frontend/islands/Counter.${extension}`]: edited });
    shown[index] = /^(react|solid|vue)$/.test(kind) ? 'live=1' : 'live=0';
    await inPage(live.page, BUTTONS).toEqual(shown);
  }
  expect([await live.page.evaluate('window.kept'), live.errors]).toEqual([true, []]);
  const [, , source] = COUNTERS.react;
  const editReact = (code) => box.edit({ 'acme_reacts/frontend/islands/Counter.tsx': code });
  editReact(source.replace("'bad'", "'live'"));
  await inPage(live.page, `${BUTTONS}[0]`).toBe('wait');
  editReact(source);
  await inPage(live.page, `[${BUTTONS}[0], window.kept]`).toEqual(['live:0', true]);
  expect(dev.output()).not.toContain('warning');
  await fetch(`${dev.origin}/__calmjs__/entries?island=Mixed`);
  await expect
    .poll(dev.output)
    .toContain('Mixed.jsx:1: this file imports preact, but its JSX is compiled for React');
});

const SHOW = `export default (element, props) => {
  (window.mounts ??= []).push([props, getComputedStyle(element).top]);
  element.textContent = 'shown';
};`;

test('an island loads when it should, only what it should, and fails alone', async ({ box }) => {
  const mount = 'export default (element) => ({ unmount() {}, shown: element.append(Component) })';
  box.install('tool', {
    entryPoints: '[calmjs.plugins]\ntool = tool',
    files: {
      'tool/plugin.mjs': `export default { name: 'tool', setup: (api) => api.addLanguage({
        name: 'Shout', family: 'script', extensions: ['.shout'], island: { mount: '${mount}' },
        compile: ({ text }) => ({ code: 'export default ' + JSON.stringify(text.toUpperCase()) }),
      }) };`,
    },
  });
  const text = '</script><!-- " \' & &amp; \u2028 \ud800 \0 \r\n é';
  project(
    box,
    {
      'islands/deep/Shów it.ts': `import './show.css'; ${SHOW}`,
      'islands/deep/show.css': 'div { top: 1px }',
      'islands/_parts/helper.js': 'export const helper = 1;',
      ...Object.fromEntries(
        ['Far', 'Idle', 'Lost', 'Slow', 'Unused'].map((name) => [
          `islands/${name}.js`,
          `// ${name}\n${SHOW}`,
        ]),
      ),
      'islands/Loud.shout': 'hello',
      'islands/Throws.js': "throw new Error('at once'); export default () => {};",
      'islands/Late.js': `await 0; export default async (element) => {
      await new Promise((done) => { window.finish = done; });
      element.textContent = 'late';
      return () => { window.isCleaned = true; };
    };`,
    },
    ['tool'],
  );
  const block = (name, rest = '') =>
    `<section id="${name}">{% calmjs_island_block "${name}" ${rest} %}wait{% endcalmjs_island_block %}</section>`;
  box.write({
    'templates/page.html': `<!doctype html><meta charset="utf-8">${['Throws', 'Lost', 'Slow', 'Late', 'Loud'].map((name) => block(name)).join('')}
      {% calmjs_island "deep/Shów it" text=text %}${block('Idle', 'load="idle" n=1')}
      ${'<br>'.repeat(500)}${block('Far', 'load="visible" n=2')}`,
  });
  expect((await box.ok('build')).stderr).toMatch(/island:Far +\d+ B/);
  const origin = await serveTemplates(box);
  box.write({ 'values.json': { text } });
  const { page, errors, fetched } = await newPage();
  const slow = new EventEmitter();
  const released = once(slow, 'go');
  await page.route(/Lost\./, (route) => route.abort());
  await page.route(/Slow\./, (route) => released.then(() => route.continue()));
  await page.goto(`${origin}/page/`, { waitUntil: 'commit' });
  const sections =
    "Object.fromEntries([...document.querySelectorAll('section')].map((it) => [it.id, it.innerText]))";
  await inPage(page, `window.finish && mounts.length == 2 && ${sections}`).toEqual({
    ...{ Throws: 'wait', Lost: 'wait', Slow: 'wait', Late: 'wait', Idle: 'shown', Far: 'wait' },
    Loud: 'HELLO',
  });
  expect(
    JSON.parse(await page.evaluate('JSON.stringify(mounts.find(([props]) => props.text))')),
  ).toEqual([{ text }, '1px']);
  expect(errors.splice(0).sort()).toEqual([
    expect.stringMatching(/^island Lost: .*fetch/),
    'island Throws: Error: at once',
  ]);
  expect(fetched.join()).not.toMatch(/Far|Unused/);

  await page.evaluate("mounts.length = 0; document.querySelector('#Slow').remove(); finish()");
  slow.emit('go');
  await expect.poll(() => fetched.join()).toContain('Slow');
  await page.evaluate('scrollTo(0, 99999)');
  await inPage(page, 'mounts.map(([props]) => props)').toEqual([{ n: 2 }]);
  expect(await page.innerText('#Late')).toBe('late');
  await page.evaluate("document.querySelector('#Late').remove()");
  await inPage(page, 'window.isCleaned').toBe(true);

  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  const outside = [
    `${origin}/up.js`,
    '/up.js',
    '../up.js',
    '..%2fup.js',
    '..\\up.css',
    'data:text/javascript,1',
    '..',
  ];
  await page.evaluate((names) => {
    document.body.innerHTML = names
      .map((name) => `<calmjs-island name="Far" props="{}" files="${name}"></calmjs-island>`)
      .join('');
  }, outside);
  await expect
    .poll(() => errors)
    .toEqual(outside.map((name) => `island Far: Error: no file of this build: ${name}`));
  expect(requests).toEqual([]);
});

test('what cannot be an island is refused, and check finds the names that nothing has', async ({
  box,
}) => {
  library(
    box,
    'maps',
    { 'islands/Route.js': SHOW },
    {
      beside: { 'templates/maps/map.html': '{% calmjs_island "Gone" %}' },
    },
  );
  project(box, { 'islands/Cart.js': SHOW, 'entries/home.js': '', 'public/logo.svg': '' }, [
    'acme-maps',
  ]);
  box.write({
    'templates/a.html':
      '{% calmjs "home" "Cart" %}\n{% calmjs_island_block "Crat" %}{% calmjs_url "logo.svg" %}',
    'templates/b.jinja': '{{ calmjs_island("maps/Route") }}\n\n{% call calmjs_island("Route") %}',
    'example/pyproject.toml': '',
    'example/templates/c.html': '{% calmjs "its-own" %}',
  });
  const { stdout, exitCode } = await box.start('check --json');
  const findings = JSON.parse(stdout).findings.filter(({ check }) => check === 'templates');
  expect([
    exitCode,
    ...findings.map(
      ({ level, message, fix }) => `${level} ${message.split('templates/')[1]}. ${fix}`,
    ),
  ]).toEqual([
    1,
    expect.stringMatching(/^fault a.html:1: there is no entry named Cart. Add/),
    'fault a.html:2: there is no island named Crat. Did you mean Cart?',
    'fault b.jinja:3: there is no island named Route. Did you mean maps/Route?',
    expect.stringMatching(/^warning maps.map.html:1: there is no island named Gone/),
  ]);

  box.write({
    'frontend/islands/helper.ts': 'export const helper = 1;',
    'frontend/islands/Bare.jsx': 'export default () => <p />;',
    'frontend/islands/Card.vue': '<template><p /></template>',
  });
  await box.fails('build', [
    'helper.ts is an island, and has no default export',
    'Bare.jsx is an island, but no package.json declares react, preact or solid-js',
    'Card.vue is an island, but no package.json declares vue',
  ]);
  box.write({ 'frontend/islands/Cart.ts': SHOW });
  await box.fails('build', ['two islands are named Cart']);
});
