// Modules behave as in Node.js, under every engine.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the sources under test have templates
import { execa } from 'execa';
import { describe, expect } from 'vitest';
import { BUNDLERS, execute, executeInBrowser } from '../support/execute.js';
import { moduleGraphs } from '../support/module-graphs.js';
import { test } from '../support/sandbox.js';

/** What Node.js makes of `expression`, in which `main` is the package's main.mjs. */
async function underNode(box, expression) {
  const program = `import * as main from './app/main.mjs'; console.log(JSON.stringify(${expression}));`;
  const options = { cwd: box.site, input: program };
  return JSON.parse((await execa(process.execPath, ['--input-type=module'], options)).stdout);
}

const FLAGGED = "exports.__esModule = true; exports.default = 'inner'; exports.version = 1;";

const LIKE_NODE = {
  'flagged.cjs': FLAGGED,
  'typed/package.json': '{ "type": "module", "imports": { "#own": "./own.js" } }',
  'typed/own.js': 'globalThis.ownThis = typeof this;',
  'typed/index.js': "import '#own'; export { default } from '../flagged.cjs';",
  'parts/function.mjs': 'export default /* ( */ async function* () {}',
  'parts/class.mjs': 'export default class {}\n[1].map(String)',
  'parts/arrow.mjs': 'export default (() => {});',
  'parts/this.mjs':
    'export function who() { return typeof this; } export let n = 0, up = () => n++;',
  'parts/strings.mjs': `const a = 1, { b, c: [d], ...e } = { b: 2, c: [3], f: 4 }; export { a as 'a-b', b as '__proto__', d, e };
    export const [g = 5, ...h] = [];`,
  'parts/own-names.mjs':
    "const require = () => 'mine', exports = 1, $m = 2; export default [require(), exports, $m, typeof module];",
  'parts/chooses.mjs': "const chosen = 'chosen'; export { chosen as 'module.exports' };",
  'parts/data.json': '{ "n": 1 }',
  'parts/plugin.cjs': 'module.exports = globalThis.host;',
  'parts/broken.cjs': "throw new Error('broken');",
  'parts/order.cjs': `globalThis.host = 'set first'; exports.plugin = require('./plugin.cjs');
    try { require('./broken.cjs'); } catch (error) { exports.caught = error.message; }
    exports.chosen = require('./chooses.mjs'); exports.word = (name) => require('../words/' + name + '.cjs');`,
  'words/de.mjs': "export default 'hallo';",
  'words/sub/nl.mjs': "export default 'hoi';",
  'words/fr.cjs': FLAGGED,
  'words/unused.mjs': "throw new Error('only what is asked for runs');",
  'main.mjs': `import flagged, { version } from './flagged.cjs'; import typed from './typed/index.js';
    import f from './parts/function.mjs'; import C from './parts/class.mjs'; import arrow from './parts/arrow.mjs';
    import { who, n, up } from './parts/this.mjs'; import * as strings from './parts/strings.mjs';
    import { 'a-b' as ab } from './parts/strings.mjs'; import ownNames from './parts/own-names.mjs';
    import data from './parts/data.json' with { type: 'json' }; import order from './parts/order.cjs';
    var { y: _a, ...rest } = { x: 1, y: 2 }
    up()
    class Widget { static tag = 1; static make() { return new Widget(); } }
    const failure = (work) => { try { work(); } catch (error) { return error.name; } };
    const word = (name) => import(\`./words/\${name}.mjs\`).then((found) => found.default, () => 'none');
    export const run = async () => ({
      defaults: [flagged, version, typed, (await import('./flagged.cjs')).default],
      names: [f.name, C.name, arrow.name, Widget.name],
      selves: [who(), who\`\`, who?.(), ownThis, typeof global],
      bindings: [{ n }, ((n) => n)(7), failure(() => { undeclared = 1; }), rest, ownNames, data],
      strings: [ab, Object.entries(strings).sort()],
      order: [order.plugin, order.caught, order.chosen, order.word('fr').version],
      words: [await word('de'), await word('sub/nl'), await word('xx'), (await import('./words/' + ['fr'][0] + '.cjs')).default],
    });`,
};

describe.for(BUNDLERS)('calmjs $command', (bundler) => {
  const { command, isAmd } = bundler;
  const run = (box, name = 'app/main') =>
    execute(box, bundler, 'app.js', `await (await load('${name}')).run()`);

  test('runs generated graphs of modules as Node.js does', async ({ box }) => {
    box.install('app', { js: moduleGraphs({ seed: 3, count: 60, readsAnyModule: true }) });
    const expected = await underNode(box, 'await main.run()');
    for (const flags of isAmd ? [''] : ['', ' --optimize-minimize']) {
      await box.ok(`${command} -w app${flags}`);
      expect(await run(box)).toEqual(expected);
    }
  });

  test('gives defaults, names, bindings, order and templates their meaning in Node.js', async ({
    box,
  }) => {
    box.install('app', { js: LIKE_NODE });
    if (command.includes('rspack')) {
      const { stderr } = await box.ok(`${command} app --export-target first.js`);
      expect(stderr).toMatch(/strings\.mjs:1: .*__proto__/);
      expect(stderr).toMatch(/chooses\.mjs:1: .*module\.exports/);
      for (const name of ['parts/strings.mjs', 'parts/chooses.mjs']) {
        box.edit({
          [`app/${name}`]: LIKE_NODE[name].replace(/__proto__|module\.exports/, 'other'),
        });
      }
    }
    expect((await box.ok(`${command} app`)).stderr).not.toContain('warning');
    expect(await run(box)).toEqual(await underNode(box, 'await main.run()'));
  });

  test('reads npm files, TypeScript and other artifacts by their kind', async ({ box }) => {
    box.npmPackage('flagged', { 'index.js': `${FLAGGED}\n//# sourceMappingURL=index.js.map\n` });
    box.npmPackage(
      'modern',
      {
        'index.js':
          "import all from 'flagged'; export { all };\n/*# sourceMappingURL=a.map */\nexport const text = `\n//# sourceMappingURL=kept\n`;",
        'umd.js':
          "(function (root) { typeof exports === 'object' ? (module.exports = 2) : (root.two = 2); })(this);",
        'lazy.js': 'export default (name) => import(`./locale/${name}.js`);',
        'locale/de.js': 'export default 3;',
        'root.js': '(function (root) { root.define([], function () { return 4; }); })(this);',
      },
      { type: 'module' },
    );
    box.install('lib', { js: { 'core.js': "export default 'core';" } });
    box.install('app', {
      requires: ['lib'],
      npm: { flagged: '1', modern: '1' },
      js: {
        'bundled.js': "export { default } from 'flagged';",
        'data.json': '{ "n": 5 }',
        'named.mjs': "export { n as default } from './data.json';",
        'mixed.mjs': "export default require('flagged').version;",
        'old.cts': "import flagged = require('flagged'); export = flagged.version as number;",
        'shadow.mts': 'const Shape = class Shape {}; export default Shape.name as string;',
        'main.mjs': `import { all, text } from 'modern'; import two from 'modern/umd.js'; import lazy from 'modern/lazy.js';
          import four from 'modern/root.js'; import bundled from './bundled.js'; import mixed from './mixed.mjs';
          import old from './old.cjs'; import shadow from './shadow.mjs'; import core from 'lib/core'; import five from './named.mjs';
          export const run = async () => [all.default, bundled, mixed, old, two, (await lazy('de')).default, four,
            (await import(\`modern/locale/\${['de'][0]}.js\`)).default, shadow, core, five, text.trim()];`,
      },
    });
    await box.ok(`${command} lib`);
    await box.ok(`${command} app --sourcepath-method explicit`);
    expect(
      await execute(box, bundler, ['lib.js', 'app.js'], "await (await load('app/main')).run()"),
    ).toEqual([
      'inner',
      'inner',
      1,
      1,
      2,
      3,
      4,
      3,
      'Shape',
      'core',
      5,
      '//# sourceMappingURL=kept',
    ]);
    expect(box.read('app.js').match(/sourceMappingURL=\w+/g)).toEqual(['sourceMappingURL=kept']);
  });

  test('leaves a URL to the browser, and inlines stylesheets, images and plain workers', async ({
    box,
  }) => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="3" height="3"/>';
    box.npmPackage('kit', {
      'index.js': "import './kit.css';",
      'kit.css': 'body { margin-left: 4px; font-family: url(gone.woff) }',
    });
    box.install('lib', { scss: { '_sizes.scss': '$top: 2px;' } });
    box.install('app', {
      requires: ['lib'],
      npm: { kit: '1' },
      js: {
        'look.css':
          '@import "./parts/more.css"; body { margin-top: 1px; margin-bottom: 1px } body::after { content: "é</style>" }',
        'parts/more.css':
          'body { margin-right: 3px; background-image: url(dot.svg) } i { background: url(/static/i.png) }',
        'parts/dot.svg': svg,
        'parts/theme.scss': '@use "lib/sizes"; body { margin-top: sizes.$top }',
        'parts/hidden.css': 'body { margin: 9px }',
        'parts/job.js': 'postMessage(42);',
        'main.js': `import 'app/look.css'; import './parts/theme.scss'; import 'kit'; import dot from './parts/dot.svg';
          import raw from './parts/dot.svg?raw'; import hidden from './parts/hidden.css?inline';
          const url = (n) => 'data:text/javascript,export default ' + n;
          export const run = async (name) => [
            getComputedStyle(document.body).margin, getComputedStyle(document.body, '::after').content, hidden,
            getComputedStyle(document.body).backgroundImage === 'url("' + dot + '")', dot === new URL('./parts/dot.svg', import.meta.url).href,
            raw === await (await fetch(new URL('./parts/' + ['dot'][0] + '.svg', import.meta.url))).text(), new URL('.', import.meta.url).protocol,
            await new Promise((done) => { new Worker(new URL('./parts/job.js', import.meta.url)).onmessage = (event) => done(event.data); }),
            ...(await Promise.all([import('data:text/javascript,export default 1'), import(url(2)), import(/* webpackIgnore: true */ 'mapped'), import(/* @vite-ignore */ name)]))
              .map((found) => found.default)];`,
      },
    });
    const imports = { mapped: 'data:text/javascript,export default 3' };
    box.write({
      'map.js': `document.head.append(Object.assign(document.createElement('script'), { type: 'importmap', textContent: '${JSON.stringify({ imports })}' }));`,
    });
    await box.ok(`${command} app`);
    expect(
      await executeInBrowser(
        box,
        bundler,
        ['map.js', 'app.js'],
        "(await load('app/main')).run('mapped')",
      ),
    ).toEqual([
      '2px 3px 1px 4px',
      '"é</style>"',
      'body{margin:9px}',
      true,
      true,
      true,
      'file:',
      42,
      1,
      2,
      3,
      3,
    ]);
  });

  test('lets a file define other modules as it runs', async ({ box }) => {
    box.install('app', {
      js: {
        'two.js': 'module.exports = 2;',
        'root.js':
          "(function (g) { g.define(['app/two'], function (two) { return two + 1; }); })(typeof self === 'object' ? self : this);",
        'kinds.js':
          "exports.get = function (kind) { return require('app/' + kind); }; customElements = { define: function (n) { return n; } }; exports.own = customElements.define('x', [], 1);",
        'main.js': `var kinds = require('app/kinds');
          function offer(id) { define(id, ['app/two'], function (two) { return two * 2; }); }
          exports.run = function () {
            offer('computed');
            define('literal', function () { return 5; });
            return new Promise(function (done) {
              require(['app/root', 'literal', ['computed'][0]], function (three, five, four) { done([kinds.own, kinds.get('two'), three, four, five]); });
            });
          };`,
      },
    });
    await box.ok(`${command} app`);
    expect(await run(box)).toEqual(['x', 2, 3, 4, 5]);
  });

  test('says with the line what it cannot do, and check says so too', async ({ box }) => {
    const warned = {
      'a.js': 'export const n = 1;',
      'b.js': 'export const n = 2;',
      'both.js': "export * from './a.js'; export * from './b.js';",
      'ambiguous.ts':
        "type A = 1;\n\nimport { n } from './both.js'; export const run = () => typeof n;",
      'nothing.js': '\nexport default (name) => import(`./gone/${name}.js`);',
    };
    box.install('app', { js: warned });
    const { stderr } = await box.ok(`${command} app`);
    expect(stderr).toMatch(/app\/ambiguous\.ts:3: .*'n'/);
    expect(stderr).toContain("app/nothing.js:2: no file matches './gone/*.js'");
    expect(await run(box, 'app/ambiguous')).toBe('undefined');
    if (command === 'webpack') expect((await box.ok('check app')).stdout).toContain('nothing.js:2');

    box.edit({
      'app/bg/job.js': "import '../a.js';",
      'app/bg/a.module.css': '',
      'app/bg/bad.css': '\na { top: url(gone.png) }',
    });
    for (const [code, words] of [
      ["\nnew Worker(new URL('./bg/job.js', import.meta.url));", ['app/a.js:2', 'calmjs build']],
      ["\nimport 'https://example.com/x.js';", ['app/a.js:2', 'import()']],
      [
        "navigator.serviceWorker.register(new URL('./b.js', import.meta.url));",
        ['app/a.js:1', 'service worker'],
      ],
      ["import './bg/a.module.css';", ['a.module.css', 'calmjs build']],
      ["import './bg/bad.css';", ['bad.css:2', 'gone.png']],
    ]) {
      box.edit({ 'app/a.js': `${code} export const n = 1;` });
      await box.fails(`${command} -w app`, words);
    }
  });

  test('is stale when a template or a stylesheet would find something else', async ({ box }) => {
    if (command.includes('rspack'))
      box.write({
        'rspack.mjs':
          "export default { name: 'x', setup: (api) => api.addBuilder({ claims: 'calmjs.webpack.artifact:complete_webpack', toolchain: 'webpack', options: { engine: 'rspack' } }) };",
      });
    const plugin = box.has('rspack.mjs') ? ' --plugin rspack.mjs' : '';
    const tool = isAmd ? 'rjs' : 'webpack';
    box.install('app', {
      entryPoints: `[calmjs.artifacts]\nout.js = calmjs.${tool}.artifact:complete_${tool}`,
      js: {
        'main.js': "import './look/a.css'; export default (name) => import(`./words/${name}.js`);",
        'look/a.css': 'a { background: url(dot.png) }',
        'look/dot.png': '1',
        'words/de.js': '',
      },
    });
    for (const edit of [{ 'app/words/fr.js': '' }, { 'app/look/dot.png': '2' }]) {
      await box.ok(`artifact build app${plugin}`);
      await box.ok(`artifact verify app${plugin}`);
      box.edit(edit);
      await box.fails(`artifact verify app${plugin}`, ['stale']);
    }
  });
});
