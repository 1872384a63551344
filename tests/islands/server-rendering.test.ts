import { expect } from 'vitest';
import { serveTemplates } from '../support/islands.js';
import { eventually, test } from '../support/sandbox.js';
import { inPage, library, newPage, project, startDev, svg } from '../support/site.js';

// Each has a field, a box and a count, and shows their state. `live` lists those that have started.
const IMPORTS = "import dot from './dot.svg'; import classes from './form.module.css';";
const inJsx = (kind, { state, read = (name) => name, value = 'value', forAttribute = 'for' }) => `
export default function Form(props) {
  const id = useId();
  const [text, setText] = ${state}('');
  const [on, setOn] = ${state}(false);
  const [count, setCount] = ${state}(0);
  onStart(() => { live.push('${kind}'); }, []);
  return <section className={classes.form} data-kind="${kind}">
    <label ${forAttribute}={id}>{props.label}: {props.label}</label>
    <input id={id} ${value}={${read('text')}} onInput={(event) => setText(event.target.value)} onChange={() => {}} />
    <input type="checkbox" checked={${read('on')}} onChange={() => setOn(!${read('on')})} />
    <button id="${kind}" onClick={() => setCount(${read('count')} + 1)}>add</button>
    <img src={dot} width="5" height="1" />
    <output>{[props.label, ${['text', 'on', 'count'].map(read)}].join()}</output>
  </section>;
}`;
const withHooks = (kind, from, options) =>
  `import { useEffect as onStart, useId, useState } from '${from}'; ${IMPORTS}${inJsx(kind, { state: 'useState', ...options })}`;
const FORMS = {
  react: [
    'jsx',
    { react: '19', 'react-dom': '19' },
    withHooks('react', 'react', { forAttribute: 'htmlFor' }),
  ],
  preact: ['jsx', { preact: '10' }, withHooks('preact', 'preact/hooks')],
  solid: [
    'jsx',
    { 'solid-js': '1' },
    `import { createSignal, createUniqueId as useId, onMount as onStart } from 'solid-js'; ${IMPORTS}
    ${inJsx('solid', { state: 'createSignal', read: (name) => `${name}()` })}`,
  ],
  vue: [
    'vue',
    { vue: '3' },
    `<script setup>import { onMounted, ref, useId } from 'vue'; ${IMPORTS}
    defineProps(['label']); const id = useId(), text = ref(''), on = ref(false), count = ref(0);
    onMounted(() => live.push('vue'));</script>
    <template><section :class="classes.form" data-kind="vue"><label :for="id">{{ label }}</label>
      <input :id="id" v-model="text"><input type="checkbox" v-model="on"><button id="vue" @click="count++">add</button>
      <img :src="dot" width="5" height="1"><output>{{ [label, text, on, count].join() }}</output></section></template>
    <style scoped>output { left: 3px }</style>`,
  ],
  svelte: [
    'svelte',
    { svelte: '5' },
    `<script>import { onMount } from 'svelte'; ${IMPORTS}
    let { label } = $props(); const id = $props.id(); let text = $state(''), on = $state(false), count = $state(0);
    onMount(() => { live.push('svelte'); });</script>
    <section class={classes.form} data-kind="svelte"><label for={id}>{label}</label>
      <input {id} bind:value={text}><input type="checkbox" bind:checked={on}><button id="svelte" onclick={() => count++}>add</button>
      <img src={dot} width="5" height="1" alt=""><output>{[label, text, on, count].join()}</output></section>
    <style>output { left: 3px }</style>`,
  ],
};
const KINDS = Object.keys(FORMS);
const each = (value) => KINDS.map(() => value);
const all = (selector, value) =>
  `[...document.querySelectorAll('${selector}')].map((it) => ${value})`;
const OUTPUTS = all('main output', 'it.textContent');
const tags = (more = '') =>
  KINDS.map((kind) => `{% calmjs_island "${kind}s/Form" label=label ${more} %}`).join('');

const layout = (body) => `<!doctype html><head><link rel="icon" href="data:,">
  <meta name="htmx-config" content='{"includeIndicatorStyles": false, "inlineScriptNonce": "{{ csp_nonce }}"}'>
  <style nonce="{{ csp_nonce }}">main { display: flex; align-items: start } section { flex: 0 0 200px } .gap { height: 300vh }</style>
  <script nonce="{{ csp_nonce }}">live = []; shift = 0;
    new PerformanceObserver((list) => list.getEntries().forEach((it) => { shift += it.value; })).observe({ type: 'layout-shift' })</script>
  </head><body>${body}<footer>end</footer></body>`;

// Each waits on the server, for a lazy part with a stylesheet or for data.
const WAITING = {
  'reacts/Lazy.jsx': `import { lazy, Suspense, useEffect } from 'react'; const Part = lazy(() => import('./_Part'));
    export default () => <Suspense fallback="wait"><Part /></Suspense>;`,
  'reacts/_Part.jsx': `import { useEffect } from 'react'; import './part.css';
    export default () => (useEffect(() => { live.push('react'); }, []), <b className="part">react</b>);`,
  'reacts/part.css': '.part { top: 4px }',
  'solids/Data.jsx': `import { createResource, onMount, Suspense } from 'solid-js';
    export default () => { const [text] = createResource(async () => 'solid'); onMount(() => live.push('solid'));
      return <Suspense fallback="wait"><b>{text()}</b></Suspense>; };`,
  'vues/Data.vue': `<script setup>import { onMounted } from 'vue'; onMounted(() => live.push('vue'));
    const text = await new Promise((done) => setTimeout(done, 5, 'vue'));</script><template><b>{{ text }}</b></template>`,
  'vues/Dialog.vue':
    '<template><i>opener</i><Teleport to="body"><dialog open>far</dialog></Teleport></template>',
};

function writeProject(box) {
  for (const [kind, [extension, dependencies, code]] of Object.entries(FORMS)) {
    const waiting = Object.entries(WAITING)
      .filter(([name]) => name.startsWith(`${kind}s/`))
      .map(([name, text]) => [name.replace(`${kind}s`, 'islands'), text]);
    library(box, `${kind}s`, {
      'package.json': { dependencies },
      [`islands/Form.${extension}`]: code,
      'islands/dot.svg': svg(5),
      'islands/form.module.css': '.form { top: 2px; padding: 20px }',
      ...Object.fromEntries(waiting),
    });
  }
  project(
    box,
    {
      'package.json': { dependencies: { 'htmx.org': '2', idiomorph: '0.7', morphdom: '2' } },
      'entries/htmx.js': `import htmx from 'htmx.org'; import 'idiomorph/htmx'; import morphdom from 'morphdom';
        Object.assign(window, { htmx, morphdom });`,
      'islands/Plain.js': "import './plain.css'; export default () => {};",
      'islands/plain.css': '.plain { top: 5px }',
    },
    KINDS.map((kind) => `acme-${kind}s`),
    '[tool.calmjs]\nssr = true\n',
  );
  box.write({
    'templates/part.html': tags(),
    'templates/forms.html': layout(`{% calmjs "htmx" %}<main hx-ext="morph">${tags()}</main>`),
    'templates/empty.html': layout('{% calmjs "htmx" %}<main></main>'),
    'templates/never.html': layout(`<main>${tags('load="never"')}</main>`),
    'templates/visible.html': layout(`<p class="gap"></p><main>${tags('load="visible"')}</main>`),
    'templates/waiting.html': layout(
      `{% calmjs_island "reacts/Lazy" %}{% calmjs_island "solids/Data" %}{% calmjs_island "vues/Data" %}{% calmjs_island "vues/Dialog" %}
      {% calmjs_island_block "Plain" %}<u class="plain"></u>{% endcalmjs_island_block %}`,
    ),
  });
}

/** Opens a page whose scripts wait until `release` is called. Warnings count as errors. */
async function openHeld(address) {
  const opened = await newPage();
  const { page, errors } = opened;
  page.on('console', (message) => {
    if (['warning', 'error'].includes(message.type())) errors.push(message.text());
  });
  let release = () => {};
  const released = new Promise((resolve) => {
    release = resolve;
  });
  await page.route(/\.js$/, (route) => released.then(() => route.continue()));
  await page.goto(address, { waitUntil: 'commit' });
  await page.waitForSelector('footer');
  await page.evaluate(`window.before = ${all('body :is(section, section *, b)', 'it')}`);
  return { ...opened, release };
}

const ARE_KEPT = 'before.length > 0 && before.every((it) => it.isConnected)';

async function checkHydration(origin) {
  const { page, errors, release } = await openHeld(`${origin}/forms/?label=<one>`);
  expect(await page.evaluate(OUTPUTS)).toEqual(each('<one>,,false,0'));
  expect(await page.evaluate(all('section', 'getComputedStyle(it).top'))).toEqual(each('2px'));
  const scoped = all('output', 'getComputedStyle(it).left');
  expect((await page.evaluate(scoped)).slice(-2)).toEqual(['3px', '3px']);
  await inPage(page, all('img', 'it.naturalWidth')).toEqual(each(5));
  const boxes = all('section, footer', 'JSON.stringify(it.getBoundingClientRect())');
  const placed = await page.evaluate(boxes);
  release();
  await inPage(page, 'live.toSorted()').toEqual(KINDS.toSorted());
  expect(await page.evaluate(`[${ARE_KEPT}, shift, ${boxes}]`)).toEqual([true, 0, placed]);
  const ids = await page.evaluate(all('label', 'it.control.id'));
  expect([new Set(ids).size, errors]).toEqual([KINDS.length, []]);
  return { page, errors };
}

async function checkWaiting(origin) {
  const { page, errors, release } = await openHeld(`${origin}/waiting/`);
  const shown = `[${all('b, i, dialog', 'it.textContent')}, style('.part').top]`;
  expect(await page.evaluate(shown)).toEqual([['react', 'solid', 'vue', 'opener'], '4px']);
  expect(await page.evaluate("style('.plain').top")).toBe('5px');
  release();
  await inPage(page, 'live.toSorted()').toEqual(['react', 'solid', 'vue']);
  await inPage(page, shown).toEqual([['react', 'solid', 'vue', 'opener', 'far'], '4px']);
  expect([await page.evaluate(ARE_KEPT), errors]).toEqual([true, []]);
}

test('every framework is rendered on the server and hydrated', async ({ box }) => {
  writeProject(box);
  expect((await box.ok('build')).stderr).not.toContain('warning');
  const origin = await serveTemplates(box);
  await checkHydration(origin);
  await checkWaiting(origin);

  const never = await newPage();
  await never.page.goto(`${origin}/never/?label=still`);
  expect(await never.page.evaluate(OUTPUTS)).toEqual(each('still,,false,0'));
  expect(never.fetched.filter((file) => !/\.(css|svg)$/.test(file))).toEqual([]);

  const visible = await newPage();
  await visible.page.goto(`${origin}/visible/?label=far`, { waitUntil: 'networkidle' });
  expect(await visible.page.evaluate('live')).toEqual([]);
  await visible.page.evaluate("document.querySelector('footer').scrollIntoView()");
  await inPage(visible.page, 'live.length').toBe(KINDS.length);

  // What is typed before hydration reaches the component's state.
  const { page, errors, release } = await openHeld(`${origin}/forms/?label=one`);
  for (const kind of KINDS) {
    await page.check(`[data-kind=${kind}] [type=checkbox]`);
    await page.fill(`[data-kind=${kind}] input`, 'typed');
  }
  release();
  await inPage(page, OUTPUTS).toEqual(each('one,typed,true,0'));
  const FOCUSED = "document.activeElement.closest('section')?.dataset.kind";
  expect(await page.evaluate(FOCUSED)).toBe('svelte');

  // A morph gives new props, and leaves the state and the elements alone.
  for (const kind of KINDS) await page.click(`#${kind}`);
  await page.evaluate(
    "htmx.ajax('GET', '/part/?label=two', { source: 'main', target: 'main', swap: 'morph:innerHTML' })",
  );
  await inPage(page, OUTPUTS).toEqual(each('two,typed,true,1'));
  await page.evaluate(`fetch('/part/?label=three').then((answer) => answer.text())
    .then((html) => void morphdom(document.querySelector('main'), '<main>' + html + '</main>', { childrenOnly: true }))`);
  await inPage(page, OUTPUTS).toEqual(each('three,typed,true,1'));
  expect(await page.evaluate(`[${ARE_KEPT}, ${FOCUSED}, live.length]`)).toEqual([
    true,
    'svelte',
    5,
  ]);
  expect(await page.evaluate(all('label', 'it.control.value'))).toEqual(each('typed'));
  for (const kind of KINDS) await page.click(`#${kind}`);
  await inPage(page, OUTPUTS).toEqual(each('three,typed,true,2'));
  await inPage(page, all('section', 'getComputedStyle(it).top')).toEqual(each('2px'));
  expect(errors).toEqual([]);

  // A swap brings the first islands, after the page has had its first event.
  const swapped = await openHeld(`${origin}/empty/`);
  swapped.release();
  await swapped.page.waitForLoadState();
  for (const label of ['first', 'second']) {
    await swapped.page.evaluate(`htmx.ajax('GET', '/part/?label=${label}', 'main')
      .then(() => { live = []; before = ${all('section *', 'it')}; })`);
    await inPage(swapped.page, 'live.length').toBe(KINDS.length);
    for (const kind of KINDS) await swapped.page.click(`#${kind}`);
    await inPage(swapped.page, OUTPUTS).toEqual(each(`${label},,false,1`));
    expect(await swapped.page.evaluate(`[${ARE_KEPT}, style('section').top]`)).toEqual([
      true,
      '2px',
    ]);
  }
  expect(swapped.errors).toEqual([]);

  // The frameworks check more under dev, and an edit reaches both the open page and the server.
  await startDev(box);
  const live = await checkHydration(origin);
  await checkWaiting(origin);
  for (const [kind, [extension, , code]] of Object.entries(FORMS)) {
    const file = `acme_${kind}s/frontend/islands/Form.${extension}`;
    box.edit({ [file]: code.replace('>add<', '>more<') });
  }
  await inPage(live.page, all('button', 'it.textContent')).toEqual(each('more'));
  const served = () => fetch(`${origin}/part/?label=a`).then((answer) => answer.text());
  await eventually(async () => (await served()).match(/>more</g)?.length).toBe(KINDS.length);
  await checkHydration(origin);
}, 600_000);
