// What rendering an island on the server costs. It runs alone, in about a minute:
//   npm run build && node bench/server-rendering.mjs
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { CALMJS, ensureVenv, programIn, ROOT, run, withUv } from '../scripts/setup.mjs';
import { writeFiles } from './stack.mjs';

const SCRATCH = path.join(ROOT, '.cache/bench-server-rendering');
const OTHER_ISLANDS = 200;

const REACT_LIST = `import { useState } from 'react';
import './list.css';

export default function List({ rows }) {
  const [chosen, choose] = useState();
  return <ul>{rows.map((row) => (
    <li key={row.id} className={row.id === chosen ? 'chosen' : 'row'} onClick={() => choose(row.id)}>
      <a href={\`/items/\${row.id}/\`}>{row.name}</a><span>{row.price}</span>
    </li>
  ))}</ul>;
}
`;
const VUE_LIST = `<script setup>
import { ref } from 'vue';
import './list.css';
defineProps(['rows']);
const chosen = ref();
</script>
<template>
  <ul><li v-for="row in rows" :key="row.id" :class="row.id === chosen ? 'chosen' : 'row'" @click="chosen = row.id">
    <a :href="\`/items/\${row.id}/\`">{{ row.name }}</a><span>{{ row.price }}</span>
  </li></ul>
</template>
`;
const SVELTE_LIST = `<script>
import './list.css';
let { rows } = $props();
let chosen = $state();
</script>
<ul>{#each rows as row (row.id)}<li class={row.id === chosen ? 'chosen' : 'row'} onpointerdown={() => chosen = row.id}><a href="/items/{row.id}/">{row.name}</a><span>{row.price}</span></li>{/each}</ul>
`;

/** Each has a table to fill as it starts, so that starting it for no reason would show. */
const otherIsland = (
  number,
) => `const names = Array.from({ length: 200 }, (_, n) => \`${number}.\${n}\`);
export default ({ index }) => <p>{names[index]}</p>;
`;

function buildSite(name, python, dependencies, islands) {
  const cwd = path.join(SCRATCH, name);
  const inFolder = Object.entries(islands).map(([file, code]) => [
    `frontend/islands/${file}`,
    code,
  ]);
  writeFiles(cwd, {
    'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\n[tool.calmjs]\nssr = true\n',
    'frontend/package.json': JSON.stringify({ dependencies }),
    'frontend/islands/list.css': '.chosen { font-weight: bold }\n',
    ...Object.fromEntries(inFolder),
  });
  const env = { ...process.env, CALMJS_PYTHON: python };
  run(process.execPath, [CALMJS, 'build'], { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });
  return path.join(cwd, 'build/calmjs');
}

const venv = ensureVenv(
  path.join(SCRATCH, 'venv'),
  ['django', 'packaging', 'requests'],
  '',
  withUv,
);
const python = programIn(venv, 'python');
const dependencies = { react: '^19', 'react-dom': '^19', svelte: '^5', vue: '^3' };
const lists = { 'React.jsx': REACT_LIST, 'Vue.vue': VUE_LIST, 'Svelte.svelte': SVELTE_LIST };
const others = Array.from({ length: OTHER_ISLANDS }, (_, n) => [`Other${n}.jsx`, otherIsland(n)]);
const small = buildSite('small', python, dependencies, lists);
const large = buildSite('large', python, dependencies, { ...lists, ...Object.fromEntries(others) });

const service = spawn(process.execPath, [path.join(ROOT, 'bench/render-service.cjs'), small], {
  stdio: ['pipe', 'pipe', 'inherit'],
});
const [port] = await once(service.stdout, 'data');
run(python, [path.join(ROOT, 'bench/server_rendering.py'), small, large, String(port).trim()], {
  env: { ...process.env, PYTHONPATH: path.join(ROOT, 'packages/python-runtime/src') },
});
service.stdin.end();
