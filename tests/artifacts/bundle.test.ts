import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { library, newPage, pageWith, serve, svg } from '../support/site.js';

const FILES = {
  'main.ts': `import './look.scss'; import icon from './icon.svg'; import rows from './rows.csv?url';
    export default async () => [
      await widthOf(icon), await widthOf(new URL('./icon.svg', import.meta.url).href), await (await fetch(rows)).text(), (await import('./lazy')).n,
      await new Promise((done) => { new Worker(new URL('./job.ts', import.meta.url)).onmessage = (event) => done(event.data); }),
      await widthOf(style().backgroundImage), style().top, typeof import.meta.url,
    ];`,
  'look.scss': 'body { background: url(icon.svg) }',
  'lazy.js': "import './lazy.css'; export const n = 4;",
  'lazy.css': 'body { top: 2px }',
  'job.ts': "import('./five').then(({ five }) => postMessage(five));",
  'five.js': 'export const five = 5;',
  'icon.svg': svg(3),
  'rows.csv': 'a,b',
};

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
  const origin = await serve((name) => (name === '/' ? pageWith([], []) : undefined));
  for (const [name, run] of [
    [
      'module',
      "(code) => import(URL.createObjectURL(new Blob([code], { type: 'text/javascript' }))).then((loaded) => loaded.default())",
    ],
    ['script', "(code) => new Function(code + ';return script.default()')()"],
  ]) {
    const { page, errors, fetched } = await newPage();
    await page.goto(origin);
    await page.addStyleTag({ content: read(`${name}.css`) });
    expect(await page.evaluate(`(${run})(${JSON.stringify(read(`${name}.js`))})`)).toEqual([
      3,
      3,
      'a,b',
      4,
      5,
      3,
      '2px',
      'string',
    ]);
    expect([errors, fetched, read(`${name}.js`).includes(' sable ')]).toEqual([[], [], false]);
  }
  expect(JSON.parse(read('module.js.map')).sources).toContain('calmjs:///widget/main.ts');

  await box.ok('artifact verify acme-widget');
  box.write({ 'postcss.config.mjs': 'export default { plugins: [] };' });
  await box.fails('artifact verify acme-widget', []);
});

test('a bundle with a wrong entry is refused', async ({ box }) => {
  installWidget(box, { 'a.js': { entry: 'widget/mian' } });
  await box.fails('artifact build acme-widget', [
    "cannot resolve the entry 'widget/mian'",
    'Did you mean widget/main?',
  ]);
});
