import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { library, newPage, pageWith, serve, svg } from '../support/site.js';

const FILES = {
  'main.ts': `import './look.scss'; import icon from './icon.svg'; import rows from './rows.csv?url'; import { add } from './add.wasm';
    export const never = () => import('http://127.0.0.1:9/never.js');
    export default async () => [
      await widthOf(icon), await widthOf(new URL('./icon.svg', import.meta.url).href), await (await fetch(rows)).text(), (await import('./lazy')).n,
      await new Promise((done) => { new Worker(new URL('./job.ts', import.meta.url)).onmessage = (event) => done(event.data); }),
      await widthOf(style().backgroundImage), style().top, typeof import.meta.url, add(1, 2),
    ];`,
  'look.scss': 'body { background: url(icon.svg#part); top: 1px }',
  'lazy.js': "import './lazy.css'; export const n = 4;",
  'lazy.css': 'body { top: 2px }',
  'job.ts': "import('./five').then(({ five }) => postMessage(five));",
  'five.js': "import { add } from './add.wasm'; export const five = add(2, 3);",
  'add.wasm': Buffer.from('AGFzbQEAAAABBwFgAn9/AX8DAgEABwcBA2FkZAAACgkBBwAgACABags=', 'base64'),
  'icon.svg': svg(3),
  'rows.csv': 'a,b',
};

const RESULT = [3, 3, 'a,b', 4, 5, 3, '2px', 'string', 3];

const TYPES = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** Serves the built artifacts from a folder on an origin of their own, as a CDN does. */
async function serveArtifacts(box) {
  const folder = path.join(box.site, 'acme_widget-1.0.dist-info/calmjs_artifacts');
  const origin = await serve((name) => {
    const file = path.join(folder, name.replace(/^\/cdn\//, ''));
    if (!name.startsWith('/cdn/') || !existsSync(file)) return undefined;
    return [TYPES[path.extname(file)] ?? 'text/plain', readFileSync(file)];
  });
  return { cdn: `${origin}/cdn`, names: readdirSync(folder) };
}

async function openPage(html) {
  const opened = await newPage();
  await opened.page.goto(
    await serve((name) => (name === '/' ? pageWith([], [], html) : undefined)),
  );
  return opened;
}

function installWidget(box, options, files = FILES) {
  const info = library(box, 'widget', files, {
    entryPoints: `[calmjs.artifacts]\n${Object.keys(options)
      .map((name) => `${name} = calmjs.site.artifact:bundle`)
      .join('\n')}`,
    meta: { 'calmjs_artifact_options.json': options },
  });
  return (name) => box.read(`${info}/calmjs_artifacts/${name}`);
}

test('a bundle has everything in it, so it runs from text', async ({ box }) => {
  const read = installWidget(box, {
    'module.js': { entry: 'widget/main', source_map: true },
    'script.js': { entry: 'widget/main', format: 'umd', minify: false },
  });
  await box.ok('artifact build acme-widget');
  for (const name of ['module.js.map', 'module.css.map'])
    expect(read(name)).not.toMatch(/ sable |site-packages/);
  const origin = await serve((name) => (name === '/' ? pageWith([], []) : undefined));
  for (const [name, run] of [
    [
      'module',
      "(code) => import(URL.createObjectURL(new Blob([code], { type: 'text/javascript' }))).then((loaded) => loaded.default())",
    ],
    ['script', "(code) => new Function(code + ';return script.then(() => script.default())')()"],
  ]) {
    const { page, errors, fetched } = await newPage();
    await page.goto(origin);
    await page.addStyleTag({ content: read(`${name}.css`) });
    expect(await page.evaluate(`(${run})(${JSON.stringify(read(`${name}.js`))})`)).toEqual(RESULT);
    expect([errors, fetched, read(`${name}.js`).includes(' sable ')]).toEqual([[], [], false]);
  }
  expect(JSON.parse(read('module.js.map')).sources).toContain('calmjs:///widget/main.ts');

  await box.ok('artifact verify acme-widget');
  box.write({ 'postcss.config.mjs': 'export default { plugins: [] };' });
  await box.fails('artifact verify acme-widget', []);
});

test('with assets = "files", an artifact finds its files from any page', async ({ box }) => {
  const files = { entry: 'widget/main', assets: 'files' };
  const read = installWidget(box, {
    'module.js': files,
    'plain.js': { ...files, format: 'iife', global: 'Acme.tools' },
    'amd.js': { ...files, format: 'umd' },
    'sheet.css': { entry: 'widget/look.scss', assets: 'files', source_map: true },
  });
  await box.ok('artifact build acme-widget');
  const { cdn, names } = await serveArtifacts(box);
  expect(names.filter((name) => name.endsWith('.css')).sort((a, b) => a.length - b.length)).toEqual(
    [
      'amd.css',
      'plain.css',
      'sheet.css',
      'module.css',
      expect.stringMatching(/^module\.\w+\.\w+\.css$/),
    ],
  );
  expect(names.filter((name) => name.startsWith('icon.'))).toEqual([
    expect.stringMatching(/\.svg$/),
  ]);
  expect(JSON.parse(read('sheet.css.map')).sources).toEqual(['calmjs:///widget/look.scss']);

  const amd = '<script>define = (needs, run) => { window.later = run }; define.amd = {}</script>';
  for (const [name, html, exported] of [
    ['module', '', `import('${cdn}/module.js')`],
    ['plain', `${amd}<script src="${cdn}/plain.js?v=a/b"></script>`, 'Acme.tools'],
    ['amd', `${amd}<script src="${cdn}/amd.js"></script>`, 'later()'],
  ]) {
    const { page, errors, fetched } = await openPage(
      `<link rel="stylesheet" href="${cdn}/${name}.css">${html}`,
    );
    const isLazy = (address) => /module\.\w+\.\w+\.js$/.test(address);
    await page.evaluate(`(async () => { window.exported = await ${exported}; })()`);
    expect(fetched.filter(isLazy)).toEqual([]);
    expect([await page.evaluate('exported.default()'), errors]).toEqual([RESULT, []]);
    expect(fetched.some(isLazy)).toBe(name === 'module');
  }
  const { page } = await openPage(`<link rel="stylesheet" href="${cdn}/sheet.css">`);
  expect(await page.evaluate('widthOf(style().backgroundImage)')).toBe(3);
  await box.ok('artifact verify acme-widget');
});

test('a plain script sets a global only for its exports, and takes externals from the page', async ({
  box,
}) => {
  const externals = { react: 'Page.React', unused: 'Unused' };
  const read = installWidget(
    box,
    {
      'location.js': { entry: 'widget/effect', format: 'umd' },
      'django.js': { entry: 'widget/old-effect', format: 'iife' },
      'common-js.js': { entry: 'widget/common', format: 'iife' },
      'defined.js': { entry: 'widget/defined', format: 'iife' },
      'iife.js': { entry: 'widget/uses', format: 'iife', externals, source_map: true },
      'umd.js': { entry: 'widget/uses', format: 'umd', externals },
      'global.js': { entry: 'widget/uses', externals },
      'mapped.js': { entry: 'widget/uses', externals: { react: true } },
    },
    {
      'effect.js': "import './vendor'; window.ran = (window.ran ?? 0) + 1;",
      'old-effect.js': "require('./vendor'); (function () { window.ran += 1; })();",
      'common.js': 'module.exports = () => 7;',
      'defined.js': 'define([], function () { return { n: 8 }; });',
      'vendor.js': "/*! scroller | MIT */\nwindow.glob = './**/*.js'; /* private */",
      'uses.js':
        "import React, { version } from 'react';\nexport const seen = [React.version, version];",
    },
  );
  await box.ok('artifact build acme-widget');
  const { cdn } = await serveArtifacts(box);
  const react = 'data:text/javascript,export const version = 2; export default { version }';
  const scripts = ['location', 'django', 'common-js', 'defined', 'iife', 'umd'];
  const { page, errors } = await openPage(
    `<script type="importmap">{"imports": {"react": "${react}"}}</script>
    <script>var django = 1, Page = { React: { version: 1 } }, before = Object.keys(window)</script>
    ${scripts.map((name) => `<script src="${cdn}/${name}.js"></script>`).join('')}`,
  );
  const seen = await page.evaluate(`(async () => [
    Object.keys(window).filter((name) => !before.includes(name)).sort(), ran, django, window['common-js'](), defined.n,
    iife.seen, umd.seen, (await import('${cdn}/global.js')).seen, (await import('${cdn}/mapped.js')).seen,
  ])()`);
  const added = ['common-js', 'defined', 'glob', 'iife', 'ran', 'umd'];
  expect([seen, errors]).toEqual([[added, 2, 1, 7, 8, [1, 1], [1, 1], [1, 1], [2, 2]], []]);

  const module = {};
  new Function('module', 'exports', 'require', read('umd.js'))(module, {}, (name) => ({
    version: name,
  }));
  expect(module.exports.seen).toEqual(['react', 'react']);

  const line = read('iife.js')
    .split('\n')
    .findIndex((text) => text.includes('.version'));
  expect(JSON.parse(read('iife.js.map')).mappings.split(';')[line]).not.toBe('');

  expect(read('location.js')).toContain('/*! scroller | MIT */');
  const { stdout } = await box.ok('artifact licenses acme-widget');
  expect([stdout.includes('/*! scroller | MIT */'), stdout.includes('private')]).toEqual([
    true,
    false,
  ]);
});

test('a bundle with a wrong entry or name is refused', async ({ box }) => {
  installWidget(box, {
    'a.js': { entry: 'widget/mian' },
    'b.css': { entry: 'widget/lazy' },
    'history.js': { entry: 'widget/lazy', format: 'iife' },
  });
  await box.fails('artifact build acme-widget', [
    "cannot resolve the entry 'widget/mian'",
    'Did you mean widget/main?',
    'lazy.js is not a stylesheet',
    "the browser's own global history",
  ]);
});
