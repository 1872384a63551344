// What every bundler does, a third party's too.
import { readdirSync, symlinkSync } from 'node:fs';
import { beforeEach, describe, expect } from 'vitest';
import { BUNDLERS, execute, executeInBrowser } from '../support/execute.js';
import { ROOT, test } from '../support/sandbox.js';

const ESBUILD = { command: '--plugin ../esbuild.mjs esbuild', isAmd: false };

beforeEach(({ box }) =>
  symlinkSync(`${ROOT}/fixtures/esbuild-toolchain/plugin.mjs`, box.path('../esbuild.mjs')),
);

describe.for([...BUNDLERS, ESBUILD])('calmjs $command', (bundler) => {
  const { command } = bundler;
  const exported = (box, name = 'app/index') =>
    execute(box, bundler, 'app.js', `(await load(${JSON.stringify(name)})).value`);

  test('mixes CommonJS, AMD, UMD, ES modules, TypeScript and JSX', async ({ box }) => {
    box.install('app', {
      js: {
        'cjs.cjs': 'module.exports = function () { return 1; }; return;',
        'amd.js':
          "/* first */ define(['./cjs', 'exports'], function (one, exports) { exports.n = one() + 1; });",
        'sugar.js': "define(function (require, exports) { exports.n = require('./amd').n + 1; });",
        'object.js': 'define({ n: 4 });',
        'umd.js': `(function (make) {
          if (typeof module === 'object' && module.exports) make(require, exports);
          else if (typeof define === 'function' && define.amd) define(['require', 'exports', './object'], make);
        })(function (require, exports) { exports.n = require('./object').n + 1; });`,
        'esm.mjs':
          'export default class { static #n = 6; static get n() { return this?.#n ?? 0n; } }',
        'typed.ts':
          "import type { Gone } from './types'; enum N { Seven = 7 } export const n: number = N.Seven;",
        'types.d.ts': 'export type Gone = never;',
        'view.tsx':
          '/** @jsx h */ const h = (tag: string, props: { n: number }) => props.n; export const n = <b n={8} />;',
        'twin.js': 'exports.n = 9;',
        'twin.ts': 'export const n = -1;',
        'parts/deep.ts': "import data from './data.json'; export const n = data.n;",
        'parts/data.json': '{ "n": 10 }',
        'index.js': `import one from './cjs.cjs'; import * as amd from 'app/amd'; import Six from './esm.mjs';
          import { n as seven } from './typed.js'; import { n as eight } from 'app/view'; import { n as ten } from './parts/deep';
          export const value = [one(), amd.n, require('./sugar').n, require('app/object').n, require('./umd').n, Six.n, seven, eight, require('./twin').n, ten];`,
      },
    });
    await box.ok(`${command} app`);
    expect(await exported(box)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(readdirSync(box.work)).toEqual(['app.js']);
    expect(readdirSync(box.temp)).toEqual([]);
  });

  test('gives import cycles their live bindings', async ({ box }) => {
    box.install('app', {
      js: {
        'even.js':
          "import odd from './odd'; export default function even(n) { return n === 0 || odd(n - 1); }",
        'odd.js': "import even from './even'; export default (n) => n !== 0 && even(n - 1);",
        'hen.js': "module.exports = function hen() {}; module.exports.egg = require('./lay');",
        'lay.js': "const hen = require('./hen'); module.exports = () => typeof hen;",
        'index.js':
          "import even from './even'; import hen from './hen'; export const value = [even(10), even(7), hen.egg()];",
      },
    });
    await box.ok(`${command} app`);
    expect(await exported(box)).toEqual([true, false, 'function']);
  });

  test('resolves npm packages as a bundler for the browser should', async ({ box }) => {
    box.npmPackage(
      'dual',
      {
        'm.mjs': "export { n } from './n';",
        'n.ts': 'export const n: number = 1;',
        'c.js': 'exports.n = 2;',
      },
      { exports: { import: './m.mjs', require: './c.js' } },
    );
    box.npmPackage(
      '@scope/web',
      {
        'node.js': 'throw 1',
        'web.js':
          "require('fs'); try { require('absent'); } catch (e) {} exports.n = require('inner') + (typeof global === 'object');",
        'node_modules/inner/index.js': 'module.exports = 2;',
      },
      { main: 'node.js', browser: { './node.js': './web.js', fs: false } },
    );
    box.npmPackage('inner', { 'index.js': 'module.exports = 40;' });
    box.npmPackage('env', {
      'index.js':
        "if (process.env.NODE_ENV === 'production') exports.n = 5; else require('./dev');",
    });
    box.npmPackage('chart.js', {
      'dist/x.js': 'module.exports = class { static n = 6; };',
      'lib/seven.js': 'exports.n = 7;',
    });
    box.install('app', {
      npm: { dual: '1', '@scope/web': '1', env: '1' },
      extras: { inner: 'inner/index.js', 'chart.js': 'chart.js/dist/x.js', parts: 'chart.js/lib' },
      js: {
        'old.js': "exports.n = require('dual').n;",
        'index.js': `import { n } from 'dual'; import old from './old'; import web from '@scope/web'; import inner from 'inner';
          export const value = [n, old.n, web.n, inner / 10, require('env').n, require('chart.js').n, require('parts/seven').n];`,
      },
    });
    await box.ok(`${command} app`);
    expect(await exported(box)).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(await execute(box, bundler, 'app.js', "(await load('chart.js')).n")).toBe(6);
  });

  test('bundles real jQuery, lodash, React and Preact', async ({ box }) => {
    box.useNpm('jquery', 'lodash', 'react', 'preact');
    box.install('app', {
      npm: { lodash: '4', react: '18', preact: '10' },
      extras: { jq: 'jquery/dist/jquery.js' },
      js: {
        'small.jsx':
          "/** @jsxImportSource preact */ import { render } from 'preact'; export default (to) => render(<i>p</i>, to);",
        'index.jsx': `import $ from 'jq'; import _ from 'lodash'; import chunk from 'lodash/chunk.js'; import small from './small';
          const holder = $('<div>')[0]; small(holder);
          export const value = [$(holder).html(), _.sum([1, 2]), chunk([1, 2], 1), (<a href="x" />).props.href];`,
      },
    });
    await box.ok(`${command} app`);
    expect(
      await executeInBrowser(box, bundler, 'app.js', "(await load('app/index')).value"),
    ).toEqual(['<i>p</i>', 3, [[1], [2]], 'x']);
  });

  test('reads UTF-16 and a BOM, and refuses Latin-1 in sources but not in npm files', async ({
    box,
  }) => {
    const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
    box.npmPackage('old', { 'index.js': Buffer.from("module.exports = 'ü';", 'latin1') });
    box.install('app', {
      npm: { old: '1' },
      js: {
        'index.js': utf16(
          "exports.value = ['é', require('./sub/a'), require('./d.json'), require('text!./t.txt'), require('old')];",
        ),
        'sub/a.js': "\ufeffmodule.exports = 'à';\r\n",
        'd.json': utf16('"ç"').swap16(),
        't.txt': utf16('ñ'),
      },
    });
    expect((await box.ok(`${command} app`)).stderr).toContain('Latin-1');
    expect(await exported(box)).toEqual(['é', 'à', 'ç', 'ñ', 'ü']);
    box.edit({ 'app/sub/a.js': Buffer.from("\nmodule.exports = 'à';", 'latin1') });
    await box.fails(`${command} -w app`, ['site-packages/app/sub/a.js:2', 'UTF-8']);
  });
});
