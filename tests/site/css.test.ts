import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { newPage, OUT, openSite, pageWith, project, serve, visit } from '../support/site.js';

/** Each is for the element whose id is its key. A minifier, or a fallback for old browsers, can change them. */
const DELICATE = {
  scheme: '{ color: light-dark(red, blue) }',
  prefixed: '{ backdrop-filter: blur(2px); -webkit-backdrop-filter: blur(2px) }',
  moved: '{ translate: 3px; transform: scale(2); rotate: 5deg }',
  direction: ':dir(rtl) { color: red }',
  features: '{ font: 12px serif; font-feature-settings: "tnum"; border-image: none }',
  masked:
    '{ mask: linear-gradient(red, blue); mask-composite: exclude; -webkit-mask-composite: xor }',
  unknown: ', ::-moz-focus-inner { color: red }',
  late: '{ @media (width > 1px) { color: red } color: blue !important; & { top: 1px } top: 2px }',
};

const SHEETS = {
  'look.css': `@charset "utf-8";\n@layer second, first;\n@import "first.css";\n@import "more.css" layer(second);
    @import url(data:text/css,%23data%7Bcolor:red%7D);
    ${Object.entries(DELICATE)
      .map(([id, rule]) => `#${id}${rule}`)
      .join('\n')}`,
  'first.css': '@layer first { [id=layered] { color: red } }',
  'more.css':
    '@layer b, a; @import "a.css" layer(a); #layered { color: blue } @layer b { #inner { color: red } }',
  'a.css': '[id=inner] { color: blue }',
};

const computedStyles = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll('p')].map((element) => {
      const style = getComputedStyle(element);
      return [element.id, ...[...style].map((name) => `${name}: ${style.getPropertyValue(name)}`)];
    }),
  );

test('a built stylesheet styles a page as its sources do', async ({ box }) => {
  project(box, {
    ...SHEETS,
    'entries/sheet.css': '@import "../look.css";',
    'entries/text.js': `import textContent from '../look.css?inline';
      document.head.append(Object.assign(document.createElement('style'), { textContent }));`,
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  const ids = [...Object.keys(DELICATE), 'layered', 'inner', 'data'];
  const body = ids.map((id) => `<p id="${id}" dir="rtl">text</p>`).join('');
  const { page } = await newPage();
  await page.goto(
    await serve((name) =>
      name === '/' ? pageWith(['look.css'], [], body) : ['text/css', SHEETS[name.slice(1)]],
    ),
  );
  const native = await computedStyles(page);
  for (const entry of ['sheet', 'text'])
    expect(await computedStyles((await openSite(box, [entry], { body })).page)).toEqual(native);
});

test("a mistake in npm's stylesheet ends with its file, and CSS modules keep their names", async ({
  box,
}) => {
  box.npmPackage('skin', {
    'block.css': 'body { top: 1px',
    'late.css': 'p { top: 0 } @import "more.css";',
    'more.css': 'body { top: 9px !important }',
    'comment.css': 'body { left: 2px } /*',
  });
  project(box, {
    'package.json': { dependencies: { skin: '1' } },
    'entries/home.js': `import 'skin/block.css'; import 'skin/late.css'; import 'skin/comment.css';
      import names from '../box.module.css'; document.body.className = names.café;`,
    'box.module.css': `@value gap from "./base.module.css";
      .café { composes: wide from "./base.module.css"; right: gap; :global(html) & { bottom: 4px } }`,
    'base.module.css': '@value gap: 3px; .wide { width: 5px }',
  });
  await box.ok('build --no-install');
  expect(
    await visit(box, `['top', 'left', 'right', 'bottom', 'width'].map((name) => style()[name])`),
  ).toEqual(['1px', '2px', '3px', '4px', '5px']);
});

test('a source map leads from each rule to its line', async ({ box }) => {
  project(box, {
    'entries/look.scss': '@use "../part";\n\n.own { top: 1px }',
    '_part.scss': '.server { background: url(/static/a.svg) }\n\n\n.part { top: 2px }',
  });
  await box.ok('build --source-map');
  const file = `${OUT}/${box.json(`${OUT}/manifest.json`).look.file}`;
  const map = new TraceMap(box.json(`${file}.map`));
  const origins = ['.part', '.own'].map((selector) => {
    const before = box.read(file).split(selector)[0].split('\n');
    const { source, line } = originalPositionFor(map, {
      line: before.length,
      column: before.at(-1).length,
    });
    return `${source}:${line}`;
  });
  expect(origins).toEqual([
    'calmjs:///frontend/_part.scss:4',
    'calmjs:///frontend/entries/look.scss:3',
  ]);
});

test('a minified stylesheet has no spare bytes, and a copied one keeps all', async ({ box }) => {
  const text = '.été { top: 0 }\n\n';
  project(box, {
    'entries/look.js': `import names from '../été.module.css'; window.names = names;`,
    'été.module.css': text,
    'public/plain.css': text,
  });
  await box.ok('build');
  const manifest = box.json(`${OUT}/manifest.json`);
  expect(box.read(`${OUT}/${manifest.look.css[0]}`)).toMatch(/^\.\S*é\S*\{top:0\}$/);
  expect(box.read(`${OUT}/${manifest['public:plain.css'].file}`)).toBe(text);
});

test('an @import that a browser would ignore is refused with its line', async ({ box }) => {
  project(box, {
    'entries/look.css': 'p {\n  top: 0;\n}\n\n@import "../late.css";',
    'late.css': '',
  });
  await box.fails('build', [
    'look.css:5: @import "../late.css" comes after other rules',
    'Move it',
  ]);
});
