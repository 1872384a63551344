import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { eventually, test } from '../support/sandbox.js';
import { library, project, startDev } from '../support/site.js';

/** Each finding of this level as `file:line`, sorted. */
async function placesOf(box, level = 'fault') {
  const { stdout, stderr, exitCode } = await box.start('check --types --json');
  const { ok, findings } = JSON.parse(stdout || expect.fail(stderr));
  expect(exitCode).toBe(ok ? 0 : 1);
  return findings
    .filter((item) => item.check === 'types' && item.level === level)
    .map(({ message }) => /^frontend\/(.*?:\d+)/.exec(message)?.[1] ?? message)
    .sort();
}

/** The lines of a file at which an editor's TypeScript server shows an error. */
async function linesInEditor(box, name) {
  const script = box.path('.calmjs/types/tools/node_modules/typescript/lib/tsserver.js');
  const server = spawn(process.execPath, [script, '--disableAutomaticTypingAcquisition']);
  onTestFinished(() => void server.kill());
  let output = '';
  server.stdout.on('data', (text) => {
    output += text;
  });
  for (const command of ['open', 'semanticDiagnosticsSync'])
    server.stdin.write(`${JSON.stringify({ command, arguments: { file: box.path(name) } })}\n`);
  const answer = () => /^.*"semanticDiagnosticsSync".*(?=\r?\n)/m.exec(output)?.[0];
  await eventually(answer).toBeDefined();
  return JSON.parse(answer()).body.map(({ start }) => start.line);
}

const IMPORTS = [
  "import { zoom, today } from 'maps';",
  "import { plain } from 'maps/plain';",
  "import { half } from 'old/half';",
  "import { third } from '@static/maps/third.js';",
  "import { fourth } from '@py/acme_maps/data/fourth.js';",
  "import logo from './logo.svg';",
  "import text from './logo.svg?raw';",
  "import names from './a.module.scss';",
  "import { spy } from 'sinon';",
  "import notes from './notes.txt';",
  "import sheet from './a.css' with { type: 'css' };",
];
/** None of these is `any`, so each is an error with `.nope` after it. */
const TYPED = [
  ...['zoom(1)', 'today()', 'plain', 'half', 'third', 'fourth', 'logo', 'text', 'names.big'],
  ...['import.meta.env.DEV', 'import.meta.env.VITE_API', 'import.meta.hot?.dispose'],
  ...['notes', 'sheet.cssRules', 'process.env.VITE_API', 'import.meta.hot?.send'],
  "import.meta.glob('./*.txt', { as: 'raw', eager: true }).a?.length",
  ...["import.meta.glob('./*.ts')['./a.ts']", "it('a', () => {})", 'expect(1)', 'spy()'],
];
const uses = (ending) => [...IMPORTS, ...TYPED.map((value) => `${value}${ending};`)].join('\n');
const WRONG_LINES = TYPED.map((_, index) => IMPORTS.length + index + 1);

test("the command and an editor know the site's names, and only the project's errors count", async ({
  box,
}) => {
  const index = `export { today } from 'clock';
    export const zoom = (level: number) => level, wrong: number = 'not ours to fix';`;
  const beside = {
    'static/maps/third.js': 'export const third = 3;',
    'data/fourth.js': 'export const fourth = 4;',
  };
  const files = { 'index.ts': index, 'plain.js': 'export const plain = 1;', 'Pin.ts': '' };
  library(box, 'maps', { ...files, 'size.ts': 'export const size = 1;' }, { beside });
  box.install('old', { js: { 'half.js': 'export const half = 0.5;' } });
  box.write({
    'vendor/clock/package.json': { name: 'clock', version: '1.0.0' },
    'vendor/clock/index.js': 'exports.today = () => new Date();',
    'vendor/clock/index.d.ts': 'export function today(): Date;',
  });
  const dependencies = { clock: 'file:../vendor/clock', untyped: 'npm:ms@2.1.3' };
  project(
    box,
    {
      'package.json': { dependencies },
      'entries/home.js': 'const unchecked = 1; unchecked.nope;',
      'right.ts': uses(''),
      'wrong.ts': uses('.nope'),
      'islands/Cart.ts': 'export default (element: HTMLElement | null) => element.remove();',
      'overrides/maps/Pin.ts': "export { size } from './size';",
    },
    ['acme-maps', 'old'],
  );
  const wrong = WRONG_LINES.map((line) => `wrong.ts:${line}`);
  expect(await placesOf(box)).toEqual(['islands/Cart.ts:1', ...wrong]);
  expect(box.has('frontend/tsconfig.json')).toBe(false);

  const dev = await startDev(box);
  expect(dev.output()).toContain('frontend/tsconfig.json');
  dev.child.kill();
  expect(await linesInEditor(box, 'frontend/wrong.ts')).toEqual(WRONG_LINES);

  // As in a fresh clone, where what tsconfig.json extends is not there yet.
  rmSync(box.path('.calmjs/types'), { recursive: true });
  await box.ok('build');
  expect(box.has('.calmjs/types/tsconfig.json')).toBe(true);

  // The project's own settings count, and add to the names.
  rmSync(box.path('frontend/wrong.ts'));
  box.write({
    'frontend/tsconfig.json': {
      compilerOptions: {
        ...{ strictNullChecks: false, types: ['vite/client'] },
        ...{ composite: true, declarationMap: true, declarationDir: 'types' },
        ...{ baseUrl: '.', paths: { '@/*': ['src/*'] } },
      },
      include: ['src', '../typings'],
      exclude: ['old'],
    },
    'typings/globals.d.ts': 'declare const SHOP: string;',
    'frontend/old/a.ts': 'nope;',
    'frontend/src/a.ts': 'export const a = SHOP;',
    'frontend/src/b.ts': "import { a } from '@/a';\na.nope;\nimport b from 'untyped';",
    'frontend/src/c.ts': "import { big } from './a.module.css';",
  });
  const { stdout } = await box.fails('check --types', ['3 faults']);
  expect(stdout.match(/src\/\w+\.ts:\d+/g)).toEqual(['src/b.ts:2', 'src/b.ts:3', 'src/c.ts:1']);
  expect(stdout).toContain('Use its default import');

  // A fault in the options is laid at the file that has them.
  const settings = box.read('frontend/tsconfig.json');
  box.write({ 'frontend/tsconfig.json': { compilerOptions: { keyofStringsOnly: true } } });
  expect(await placesOf(box)).toEqual([expect.stringMatching(/^frontend\/tsconfig.json: Option/)]);
  box.write({ 'frontend/tsconfig.json': settings });

  // TypeScript checks no type at all while any file has a syntax error.
  box.edit({ 'acme_maps/frontend/plain.js': 'export const plain = ;' });
  expect(await placesOf(box)).toEqual([expect.stringContaining('plain.js:1')]);
});

test("components go to their own checkers, at the project's version of TypeScript", async ({
  box,
}) => {
  library(box, 'maps', { 'index.ts': 'export const zoom = 5;' });
  const script = "import { zoom } from 'maps';";
  project(
    box,
    {
      'package.json': { dependencies: { vue: '^3.5', svelte: '^5', typescript: '~5.9' } },
      'A.vue': `<script setup lang="ts">${script}</script>\n<template>{{ zoom.nope }}</template>`,
      'B.svelte': `<script lang="ts">${script}</script>\n\n{zoom.nope}\n<style lang="scss">$a: 1;</style>`,
      'c.ts': `${script}\nzoom.nope;`,
      'islands/Vue.vue': `<script setup lang="ts">import type { Size } from '@py/sizes'; defineProps<{ n: number; size?: Size }>();</script><template><p /></template>`,
      'islands/Svelte.svelte': '<script lang="ts">let { n }: { n: number } = $props();</script>{n}',
    },
    ['acme-maps'],
    '[tool.calmjs.entries]\nmain = "shop/js/main.js"',
  );
  box.write({
    'shop/js/main.js': "import '../lib/d';",
    'shop/js/unused.ts': 'nope;',
    'shop/js/vendor.js': 'not even JavaScript',
    'shop/lib/d.ts': 'nope;',
    'sizes.py': 'import enum\nSize = enum.Enum("Size", "small")',
    'templates/a.html': `{% calmjs_island "Vue" n=1 size=1 class="a" %}{% calmjs_island "Svelte" n=1 %}
      {% calmjs_island "Vue" n=1 size=2 %}
      {% calmjs_island "Vue" %}
      {% calmjs_island "Svelte" n=True %}
      {% calmjs_island "Svelte" n=1 m=1 %}`,
  });
  expect((await placesOf(box)).map((place) => /^.*?:\d+/.exec(place)[0])).toEqual([
    ...['A.vue:2', 'B.svelte:3', 'c.ts:2'],
    ...['shop/js/unused.ts:1', 'shop/lib/d.ts:1'],
    ...[2, 3, 4, 5].map((line) => `templates/a.html:${line}`),
  ]);
  expect(box.has('.calmjs/types/tools/node_modules/typescript')).toBe(false);
});
