import { expect } from 'vitest';
import { serveTemplates } from '../support/islands.js';
import { test } from '../support/sandbox.js';
import {
  inPage,
  library,
  newPage,
  OUT,
  openLive,
  openSite,
  project,
  startDev,
  svg,
} from '../support/site.js';

const says = (text) => `<template><p>${text}</p></template>`;

// Each shows its own name.
const VUE = {
  'Setup.vue': `<script setup>import { ref } from 'vue'; const name = ref('Setup');</script>${says('{{ name }}')}`,
  'Typed.vue': `<script setup lang="ts">import { ref, type AriaAttributes } from 'vue'; import type { Props } from './types';
    withDefaults(defineProps<Props & Pick<AriaAttributes, 'aria-label'>>(), { name: 'Typed' }); const end = ref<string>('');</script>${says('{{ name + (end as string) }}')}`,
  'Options.vue': `<script>import { defineComponent } from 'vue'; import { word } from 'ui/words';
    export default defineComponent({ data: () => ({ name: word }) });</script>${says('{{ name }}')}`,
  'Both.vue': `<script>export const name = 'Both';</script><script setup>const end = '';</script>${says('{{ name + end }}')}`,
  'Bare.vue': says('Bare'),
  'Split.vue': `<script src="./split.ts" lang="ts"></script><template src="./split.html"></template><style src="./split.scss" scoped></style>`,
  'Styled.vue': `<script setup>const top = '3px';</script><template><p id="styled">Styled<img src="./dot.svg"></p></template>
    <style scoped lang="scss">@use "ui/theme"; p { left: theme.$left; top: v-bind(top); background: url(./dot.svg) }</style>
    <style scoped>p { bottom: v-bind(top ? '6px' : '7px') }</style>`,
  'Foreign.vue': `<template lang="words">Fore</template><ending>ign</ending>
    <style scoped lang="looks">p { z-index: 9 }</style>`,
  'Named.vue': `<template><p id="named" :class="$style.named">Named</p></template><style module src="./named.css"></style>`,
  'Lazy.vue': `<script setup>import { defineAsyncComponent } from 'vue';
    const Late = defineAsyncComponent(() => import('ui/Late.vue'));</script><template><Late /></template>`,
};

const SVELTE = {
  'Runes.svelte': `<script>import { writable } from 'svelte/store'; const name = writable('Runes'); let end = $state('');</script><p>{$name + end}</p>`,
  'Checked.svelte': `<script lang="ts">import type { Props } from './types'; let { name = 'Checked' }: Props = $props();</script><p>{name}</p>`,
  'Legacy.svelte': `<script module>const start = 'Leg';</script><script>export let end = 'acy'; $: name = start + end;</script><p>{name}</p>`,
  'Shared.svelte': `<script>import { shared } from './state.svelte'; import Far from 'ui/Far.svelte';</script><Far name={shared.name} />`,
};

const PAGE = `[[...document.querySelectorAll('p')].map((p) => p.textContent),
  style('#styled').left, style('#styled').top, style('#styled').bottom,
  document.querySelector('img').width, style('#split').right, style('#far').left, style('#named').left,
  [...document.querySelectorAll('p')].filter((p) => getComputedStyle(p).zIndex === '9').map((p) => p.textContent)]`;

test('every form of a Vue or Svelte component builds, and runs under calmjs dev', async ({
  box,
}) => {
  library(box, 'ui', {
    'words.js': "export const word = 'Options';",
    '_theme.scss': '$left: 2px;',
    'Late.vue': `<script setup>import { ref } from 'vue'; const name = ref('Lazy');</script>${says('{{ name }}')}`,
    'Far.svelte': `<script>let { name } = $props();</script><p id="far">{name}</p><style lang="scss">@use "theme"; p { left: theme.$left }</style>`,
  });
  const namesOf = (files) => Object.keys(files).map((file) => file.split('.')[0]);
  const imports = Object.keys({ ...VUE, ...SVELTE }).map(
    (file) => `import ${file.split('.')[0]} from '../${file}';`,
  );
  project(
    box,
    {
      'package.json': { dependencies: { vue: '3', svelte: '5', typescript: '5' } },
      'entries/home.js': `import { createApp, h } from 'vue'; import { mount } from 'svelte'; ${imports.join('')}
        createApp(() => [${namesOf(VUE)}].map((type) => h(type))).mount('main');
        for (const type of [${namesOf(SVELTE)}]) mount(type, { target: document.body });`,
      'entries/page.js': `import { createApp } from 'vue'; import Bare from '../Bare.vue';
        createApp({ components: { Bare }, data: () => ({ name: 'Page' }) }).mount('main');`,
      'entries/lean.js': `import { createApp } from 'vue'; import Bare from '../Bare.vue'; createApp(Bare).mount('main');`,
      '../calmjs.config.mjs': `const loader = (name) => import.meta.dirname + \`/\${name}.cjs\`;
        export default { tools: { rspack: { module: { rules: [
          { test: /\\.words$/, loader: loader('words') },
          { test: /\\.looks$/, type: 'css' },
          { resourceQuery: /blockType=ending/, type: 'javascript/auto', loader: loader('ending') },
        ] } } } };`,
      '../words.cjs': "module.exports = (text) => '<p>' + text + '{{ $options.ending }}</p>';",
      '../ending.cjs': `module.exports = (text) => \`export default (type) => { type.ending = '\${text}' }\`;`,
      'types.ts': 'export interface Props { name?: string }',
      'split.ts':
        "import { ref } from 'vue'; export default { setup: () => ({ name: ref<string>('Split') }) };",
      'split.html': '<p id="split">{{ name }}</p>',
      'split.scss': '$gap: 4px; p { right: $gap }',
      'named.css': '.named { left: 8px }',
      'plain.js': "export default { props: ['end'], template: '<p>Plain{{ end }}</p>' };",
      'Outer.vue': `<script setup>import Plain from './plain.js';</script><template><Plain end="!" /></template>`,
      'entries/plain.js': `import { createApp } from 'vue'; import Outer from '../Outer.vue'; createApp(Outer).mount('main');`,
      'state.svelte.ts': "export const shared: { name: string } = $state({ name: 'Shared' });",
      'dot.svg': svg(5),
      ...VUE,
      ...SVELTE,
    },
    ['acme-ui'],
  );
  const seen = [
    namesOf({ ...VUE, ...SVELTE }),
    '2px',
    '3px',
    '6px',
    5,
    '4px',
    '2px',
    '8px',
    ['Foreign'],
  ];
  const manifest = box.read('frontend/package.json');
  box.write({ 'frontend/package.json': { dependencies: { vue: '3', svelte: '5' } } });
  const { stderr } = await box.fails('build', ['Typed.vue', 'Declare "typescript"']);
  expect(stderr).not.toContain('TypeError');
  box.write({ 'frontend/package.json': manifest });
  box.write({ 'frontend/Bare.vue': `${VUE['Bare.vue']}<docs lang="md"># Bare</docs>` });
  await box.fails('build', ['Bare.vue: it has a block whose lang nothing compiles']);
  box.write({ 'frontend/Bare.vue': `${VUE['Bare.vue']}<docs># Bare</docs>` });
  await box.ok('build');
  const built = await openSite(box, ['home']);
  await inPage(built.page, PAGE).toEqual(seen);
  // Only an entry whose template is in the page fetches Vue's compiler.
  const body = '<main>{{ name }}<bare></bare></main>';
  const [inline, lean] = [await openSite(box, ['page'], { body }), await openSite(box, ['lean'])];
  await inPage(inline.page, 'document.body.textContent').toBe('PageBare');
  await inPage(lean.page, 'document.body.textContent').toBe('Bare');
  await inPage((await openSite(box, ['plain'])).page, 'document.body.textContent').toBe('Plain!');
  const bytesOf = ({ fetched }) =>
    fetched.map((file) => box.read(`${OUT}/${file}`)).join('').length;
  expect(bytesOf(inline) - bytesOf(lean)).toBeGreaterThan(40_000);

  const live = await openLive(await startDev(box), ['home']);
  await inPage(live.page, PAGE).toEqual(seen);
  box.write({ 'frontend/Setup.vue': VUE['Setup.vue'].replace("'Setup'", "'Edited'") });
  await inPage(live.page, "document.querySelector('p').textContent").toBe('Edited');
  expect([...built.errors, ...live.errors]).toEqual([]);
});

const counter = (label) => `import { createSignal } from 'solid-js';
  export default function Counter(props: { end: string }) {
    const [count, setCount] = createSignal(0);
    return <button onClick={() => setCount(count() + 1)}>${label}{count()}{props.end}</button>;
  }`;

test('Solid 2 builds, hydrates, and updates in place', async ({ box }) => {
  project(
    box,
    {
      'package.json': { type: 'module', dependencies: { 'solid-js': '2', '@solidjs/web': '2' } },
      'Counter.tsx': counter('a'),
      'islands/Count.tsx': "export { default } from '../Counter';",
      'entries/home.jsx': `import { render } from '@solidjs/web'; import Counter from '../Counter';
      render(() => <Counter end="!" />, document.querySelector('main'));`,
    },
    [],
    '[tool.calmjs]\nssr = true',
  );
  box.write({
    'templates/count.html': `{% calmjs_island "Count" end="?" %}
      <script nonce="{{ csp_nonce }}">first = document.querySelector('button')</script>`,
  });
  const text = "document.querySelector('button').textContent";
  await box.ok('build');
  const built = await openSite(box, ['home']);
  await built.page.click('button');
  await inPage(built.page, text).toBe('a1!');

  const hydrated = await newPage();
  await hydrated.page.goto(`${await serveTemplates(box)}/count/`);
  await hydrated.page.waitForSelector('calmjs-html[id]');
  await hydrated.page.click('button');
  await inPage(hydrated.page, '[first.isConnected, first.textContent]').toEqual([true, 'a1?']);

  const { page, errors } = await openLive(await startDev(box), ['home']);
  await page.evaluate('window.kept = true');
  box.write({ 'frontend/Counter.tsx': counter('b') });
  await inPage(page, `[${text}, window.kept]`).toEqual(['b0!', true]);
  expect(errors).toEqual([]);
});

test('a Qwik component builds, and takes events', async ({ box }) => {
  project(box, {
    'package.json': { dependencies: { '@builder.io/qwik': '1' } },
    // Its peer, Vite, is not needed.
    '.npmrc': 'legacy-peer-deps=true',
    'entries/home.tsx': `import '@builder.io/qwik/qwikloader.js';
      import { component$, render, useSignal } from '@builder.io/qwik';
      const App = component$(() => { const n = useSignal<number>(0); return <button onClick$={() => n.value++}>{n.value}</button>; });
      render(document.querySelector('main')!, <App />);`,
  });
  await box.ok('build');
  const { page } = await openSite(box, ['home']);
  await page.click('button');
  await inPage(page, "document.querySelector('button').textContent").toBe('1');
});
