// Generates a site with the shape of a real application: Vue with Vuetify, a router, stores,
// TypeScript and Sass. It has 30 lazy views of ten components each.
import { hasHeight, showsText } from './dev-loop.mjs';
import { viteConfig } from './site-sources.mjs';
import { count, writeFiles } from './stack.mjs';

const VIEWS = 30;
const PARTS = 10;

const MANIFEST = {
  type: 'module',
  dependencies: { pinia: '4.1.1', vue: '3.5.49', 'vue-router': '5.7.7', vuetify: '4.4.0' },
  devDependencies: { typescript: '5.9.3', 'vue-tsc': '3.4.5' },
};

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    skipLibCheck: true,
    target: 'ES2022',
    module: 'ESNext',
    moduleResolution: 'bundler',
    paths: { '@/*': ['./frontend/*'] },
  },
  include: ['frontend'],
};

/** Each is the name of a Vuetify component, and a use of it. */
const WIDGETS = [
  ['VTextField', '<VTextField v-model="query" label="Search" density="compact" />'],
  ['VSelect', `<VSelect v-model="query" :items="['open', 'paid', 'late']" label="State" />`],
  ['VDataTable', '<VDataTable :items="shown" :items-per-page="5" />'],
  ['VAlert', '<VAlert v-if="total > 100" type="warning" :text="formatMoney(total)" />'],
  ['VProgressLinear', '<VProgressLinear :model-value="total % 100" color="primary" />'],
  ['VChip', '<VChip v-for="row in shown" :key="row.id" size="small">{{ row.title }}</VChip>'],
  ['VTextarea', '<VTextarea v-model="query" rows="2" auto-grow />'],
];

function part(view, index) {
  const [widget, markup] = WIDGETS[(view + index) % WIDGETS.length];
  return `<script setup lang="ts">
import { computed, ref } from 'vue';
import { VBtn } from 'vuetify/components/VBtn';
import { VCard, VCardText } from 'vuetify/components/VCard';
import { ${widget} } from 'vuetify/components/${widget}';
import { formatMoney } from '@/lib/format';
import type { Row } from '@/lib/types';

const props = defineProps<{ rows: Row[]; title: string }>();
const emit = defineEmits<{ pick: [row: Row] }>();
const query = ref('');
const shown = computed(() => props.rows.filter((row) => row.title.includes(query.value)));
const total = computed(() => shown.value.reduce((sum, row) => sum + row.amount * ${index + 1}, ${view}));
</script>

<template>
  <VCard class="part" :title="title">
    <VCardText>
      ${markup}
      <ul class="part__rows">
        <li v-for="row in shown" :key="row.id" :class="{ 'part__row--late': row.isLate }">
          {{ row.title }}: {{ formatMoney(row.amount) }}
          <VBtn variant="text" @click="emit('pick', row)">Pick</VBtn>
        </li>
      </ul>
      <p class="part__total">{{ formatMoney(total) }}</p>
    </VCardText>
  </VCard>
</template>

<style scoped lang="scss">
@use '../../styles/theme';

.part {
  margin: theme.space(${index + 1});
  &__rows { display: grid; gap: theme.space(1); @include theme.wide { columns: ${view + 1} } }
  &__row--late { color: theme.$danger }
  &__total { font-weight: 600; &:hover { color: theme.$primary } }
}
</style>
`;
}

const store = (view) => `import { defineStore } from 'pinia';
import { ref } from 'vue';
import type { Row } from '@/lib/types';

export const useRows = defineStore('rows${view}', () => {
  const rows = ref<Row[]>([{ id: ${view}, title: 'First', amount: ${view * 3}, isLate: false }]);
  const picked = ref<Row>();
  return { rows, picked, pick: (row: Row) => void (picked.value = row) };
});
`;

const view = (number) => `<script setup lang="ts">
import { useRows } from './store';
${count(PARTS)
  .map((index) => `import Part${index} from './Part${index}.vue';`)
  .join('\n')}

const store = useRows();
</script>

<template>
  <section id="view${number}">
${count(PARTS)
  .map(
    (index) => `    <Part${index} title="Part ${index}" :rows="store.rows" @pick="store.pick" />`,
  )
  .join('\n')}
  </section>
</template>
`;

const status = (label) => `<template>\n  <p id="counter">${label}</p>\n</template>\n`;
const pageStyles = (height) =>
  `@use 'theme';\n\nbody { color: theme.$primary }\n#map { height: ${height}px }\n`;

const SHARED = {
  'entries/app.ts': `import 'vuetify/styles';
import '@/styles/page.scss';
import { createPinia } from 'pinia';
import { createApp } from 'vue';
import { createVuetify } from 'vuetify';
import App from '@/App.vue';
import { router } from '@/router';

const app = createApp(App).use(createPinia()).use(createVuetify()).use(router);
router.isReady().then(() => app.mount('main'));
`,
  'App.vue': `<script setup lang="ts">
import { RouterView } from 'vue-router';
import { VApp } from 'vuetify/components/VApp';
import Status from './Status.vue';
</script>

<template>
  <VApp><Status /><RouterView /></VApp>
</template>
`,
  'Status.vue': status('ready'),
  'router.ts': `import { createRouter, createWebHashHistory } from 'vue-router';

export const router = createRouter({
  history: createWebHashHistory(),
  routes: [
${count(VIEWS)
  .map((n) => `    { path: '/${n || ''}', component: () => import('./views/view${n}/View.vue') },`)
  .join('\n')}
  ],
});
`,
  'lib/types.ts':
    'export interface Row { id: number; title: string; amount: number; isLate: boolean }\n',
  'lib/format.ts': `const euros = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });
export const formatMoney = (amount: number): string => euros.format(amount);
`,
  'styles/_theme.scss': `$primary: #1867c0;
$danger: #b00020;
@function space($steps) { @return $steps * 4px }
@mixin wide { @media (min-width: 960px) { @content } }
`,
  'styles/page.scss': pageStyles(320),
};

export function writeApplication(project) {
  const views = count(VIEWS).flatMap((number) => [
    [`views/view${number}/View.vue`, view(number)],
    [`views/view${number}/store.ts`, store(number)],
    ...count(PARTS).map((index) => [`views/view${number}/Part${index}.vue`, part(number, index)]),
  ]);
  writeFiles(`${project}/frontend`, { ...SHARED, ...Object.fromEntries(views) });
  writeFiles(project, {
    'pyproject.toml': '[project]\nname = "site"\nversion = "1"\ndependencies = []\n',
    'package.json': JSON.stringify(MANIFEST),
    'tsconfig.json': JSON.stringify(TSCONFIG),
  });
  return {
    vite: viteConfig(project, ['frontend/entries/app.ts'], { '@': `${project}/frontend` }),
    vitePlugin: 'vue',
    typeChecker: ['node_modules/vue-tsc/bin/vue-tsc.js', '--noEmit'],
    page: 'app.ts',
    edits: {
      script: (n) => [{ 'frontend/Status.vue': status(`edit ${n}`) }, showsText(`edit ${n}`)],
      stylesheet: (n) => [{ 'frontend/styles/page.scss': pageStyles(100 + n) }, hasHeight(100 + n)],
    },
  };
}
