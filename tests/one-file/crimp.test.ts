import { readFileSync } from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import { execa } from 'execa';
import { expect } from 'vitest';
import { BUNDLERS, executeInBrowser, originOf } from '../support/execute.js';
import { ROOT, test } from '../support/sandbox.js';

const SAMPLE = '// note\nfunction twice(value) { if (value) { return value * 2; } }\ntwice(1);\n';

test('minified and pretty-printed jQuery and lodash still work', async ({ box }) => {
  box.useNpm('jquery', 'lodash');
  const inputs = 'node_modules/jquery/dist/jquery.js node_modules/lodash/lodash.js';
  const probe =
    "[$('<p><b>x</b></p>').find('b').addClass('a').prop('outerHTML'), _.template('<%- a %>')({ a: '<' }), _.sortBy([2, 1])]";
  await Promise.all([
    box.ok(`crimp ${inputs} -m -O min.js`),
    box.ok(`crimp ${inputs} -p -o -O pretty.js`),
  ]);
  for (const file of ['min.js', 'pretty.js']) {
    expect(await executeInBrowser(box, {}, file, probe)).toEqual([
      '<b class="a">x</b>',
      '&lt;',
      [1, 2],
    ]);
  }
  expect(box.read('min.js').length).toBeLessThan(box.read('pretty.js').length / 3);
});

test('each flag does its part, on standard input too', async ({ box }) => {
  const crimp = async (flags) => (await box.ok(`crimp ${flags}`.trim(), { input: SAMPLE })).stdout;
  expect(await crimp('')).toBe('function twice(value){if(value){return value*2;}}twice(1);\n');
  expect(await crimp('--drop-semi')).toBe(
    'function twice(value){if(value){return value*2}}twice(1)\n',
  );
  expect(await crimp('-o')).toMatch(
    /^function twice\((\w)\)\{if\(\1\)\{return \1\*2;\}\}twice\(1\);\n$/,
  );
  expect(await crimp('-m --obfuscate-globals')).toMatch(/^function (\w)\(\w\).*\}\}\1\(1\)\n$/);
  expect(await crimp('-p --indent-width 2')).toBe(
    '// note\nfunction twice(value) {\n  if (value) {\n    return value * 2;\n  }\n}\n\ntwice(1);\n',
  );
  const alone = await execa(
    process.execPath,
    [path.join(ROOT, 'packages/cli/bin/crimp.js'), '-m'],
    { input: 'f( 1 );' },
  );
  expect(alone.stdout).toBe('f(1)');
});

test('maps joined inputs, in a file or inline', async ({ box }) => {
  box.write({ 'src/a.js': 'var shared = 20;', 'src/b.js': '\nglobalThis.result = shared + "!";' });
  await box.ok('crimp src/a.js src/b.js --obfuscate-globals -O out/all.js -s');
  const code = box.read('out/all.js');
  expect(vm.runInNewContext(`${code}\n[result, typeof shared]`)).toEqual(['20!', 'undefined']);
  expect(originOf(code, box.json('out/all.js.map'), '"!"')).toBe('../src/b.js:2');
  expect(code).toMatch(/sourceMappingURL=all.js.map\n$/);
  await box.ok('crimp src/a.js -O in.js -s in.js');
  expect(JSON.parse(Buffer.from(box.read('in.js').split('base64,')[1], 'base64')).sources).toEqual([
    'src/a.js',
  ]);
});

test('never loses an input', async ({ box }) => {
  box.write({ 'a.js': SAMPLE, 'bad.js': 'a;\nvar = ;', 'deep.js': '('.repeat(100_000) });
  await box.fails('crimp a.js bad.js -O a.js', ['bad.js:2:5', '^']);
  await box.fails('crimp a.js -O a.js -s bad.js/x.map', ['cannot write']);
  await box.fails('crimp -s a.js', ['written over a.js']);
  await box.fails('crimp deep.js -O a.js', ['nested too deeply']);
  await box.fails('crimp absent.js -O a.js', ['absent.js']);
  expect(box.read('a.js')).toBe(SAMPLE);
  await box.ok('crimp a.js -Oshort.js');
  expect(vm.runInNewContext(box.read('short.js'))).toBe(2);
  await box.ok('crimp a.js -O a.js -m');
  expect(vm.runInNewContext(box.read('a.js'))).toBe(2);
});

test('reads and writes the named encoding', async ({ box }) => {
  box.write({
    'a.js': Buffer.from("'é' ;", 'latin1'),
    'b.js': Buffer.from("'é' + '\\u20ac'", 'latin1'),
  });
  await box.fails('crimp a.js', ['a.js:1', '--encoding']);
  await box.ok('crimp a.js b.js --encoding latin-1 -O out.js');
  expect(vm.runInNewContext(readFileSync(box.path('out.js'), 'latin1'))).toBe('é€');
});

test('parse prints the tree, the imports and the values', async ({ box }) => {
  box.write({ 'a.js': "import a from 'a';\nconst b = require(a), big = 2n ** 3n, n = 0 / 0;" });
  expect((await box.view('parse a.js --ast')).body[1].loc.start).toEqual({ line: 2, column: 0 });
  expect(await box.view('parse a.js --imports')).toMatchObject([
    { kind: 'esm', specifier: 'a' },
    { specifier: null, expression: 'a', line: 2 },
  ]);
  expect(await box.view('parse a.js --values --fold')).toEqual({
    b: ['require', ['a']],
    big: '8n',
    n: 'NaN',
  });
});

test('modules --artifact lists without running', async ({ box }) => {
  box.install('app', {
    js: {
      'a.js': "throw new Error('ran'); function define() {} define('not/one');",
      'b.js': "require('./sub/c');",
      'sub/c.js': '',
    },
  });
  for (const { command, isAmd } of BUNDLERS) {
    await box.ok(`${command} -w app${isAmd ? '' : ' --optimize-minimize'}`);
    await box.ok('crimp app.js -m -O small.js');
    for (const file of ['app.js', 'small.js']) {
      expect(await box.view(`modules --json --artifact ${file}`)).toEqual(['app/a', 'app/b']);
    }
  }
  box.write({ 'plain.js': 'f();' });
  await box.fails('modules --artifact plain.js', ['names no modules']);
});
