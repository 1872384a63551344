import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { project, svg, visit } from '../support/site.js';

/** Each entry's code stands on its second line, with what the build says of it. */
const ENTRIES = {
  'element.jsx': ['window.v = <p />;', 'element.jsx:2: this is JSX'],
  'names.js': [
    "import css from '../a.css'; window.v = css;",
    'names.js:2: ../a.css exports nothing',
  ],
  'callee.js': [
    'window.f = function () { return arguments.callee; };',
    'callee.js:2: arguments.callee',
  ],
  'block.js': ['if (window.a) { function f() {} } f();', 'block.js:2: f is unknown outside'],
  'computed.js': ['window.v = require(window.name);', 'computed.js:2: a computed name'],
  'node.js': ["window.v = require.main.require('a');", 'node.js:2: only Node.js has'],
  'meta.js': ["window.v = import.meta.resolve('./a.svg');", 'meta.js:2: this use of import.meta'],
  'inline.js': ["import '../draw.js?worker&inline';", 'draw.js is imported with ?worker&inline'],
  'typo.js': ["import '../typo.module.css';", 'typo.module.css:2: composes names absent'],
  'nested.js': ["import '../nested.module.css';", 'composes works only in a rule'],
};

test('code that would fail in the page stops the build', async ({ box }) => {
  const entries = Object.entries(ENTRIES);
  project(box, {
    ...Object.fromEntries(entries.map(([name, [code]]) => [`entries/${name}`, `\n${code}`])),
    'a.css': '',
    'a.svg': svg(1),
    'draw.js': "import url from './a.svg'; postMessage(url);",
    'typo.module.css':
      ".a { composes: a2 } .a2 { top: 0 }\n.b { composes: absent from './c.module.css' }",
    'c.module.css': '.c { top: 0 }',
    'nested.module.css': '.a .b { composes: c } .c { top: 0 }',
    'public/fonts.css': 'a { background: url(a.svg) }',
  });
  const messages = entries.map(([, [, message]]) => message);
  const { stderr } = await box.fails('build', [...messages, 'fonts.css without the files']);
  expect(stderr).not.toContain('warning');
});

test("such code builds where it is never run, or is not the user's to mend", async ({ box }) => {
  box.npmPackage('old', { 'index.js': 'exports.n = 1; exports.load = (name) => require(name);' });
  box.install('tabs', {
    files: {
      'tabs/__init__.py': '',
      'tabs/static/tabs/tabs.js':
        'window.tabs = 2; window.old = function () { return arguments.callee; };',
    },
  });
  project(
    box,
    {
      '../package.json': { dependencies: { old: '1' } },
      'entries/home.js': `import unused from '../a.css'; import { n } from 'old';
        import '@static/tabs/tabs.js'; import '../both.js'; window.v = [n, tabs, both];`,
      'a.css': 'body { top: 4px }',
      'both.js': "if (typeof process === 'object') require(process.argv[2]); window.both = 3;",
    },
    ['tabs'],
  );
  expect((await box.ok('build')).stderr).toMatch(/^warning.*tabs.js:1: arguments.callee/m);
  expect(await visit(box, '[...v, style().top]')).toEqual([1, 2, 3, '4px']);
});
