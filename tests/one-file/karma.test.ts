import { readdirSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect } from 'vitest';
import { USERS_BROWSER } from '../support/environment.js';
import { processesMentioning } from '../support/processes.js';
import { eventually, test, tool } from '../support/sandbox.js';

const SOURCE = `exports.half = function (n) {
  if (n < 0) {
    throw new RangeError('negative');
  }
  return n / 2;
};
`;
const passing = "it('halves', () => expect(require('app/half').half(4)).to.equal(2));";

const installTested = (box, tests, spec = {}) =>
  box.install('app', { js: { 'half.js': SOURCE }, tests, ...spec });
const leftovers = (box) => processesMentioning(box.root.split(' ').at(-1));

describe.for(['webpack', 'rjs'])('under %s', (toolchain) => {
  test("the fixtures' suites pass, and again against the artifact; a broken module fails both", async ({
    box,
  }) => {
    box.useFixtures();
    const both = '-u example.widgets,example.app';
    expect((await box.ok(`karma ${both} ${toolchain} example.app`)).stderr).toContain('4 passed');
    const run = `test run -t calmjs.${toolchain} ${both} --artifact=example.app.js example.app`;
    expect((await box.ok(run)).stderr).toContain('4 passed');

    const good = box.read('example.app.js');
    const dates = `${box.site}/example/widgets/dates.js`;
    box.write({
      [dates.replace(box.root, '..')]: box.read(dates).replace("'tomorrow'", "'never'"),
    });
    await box.fails(`karma ${toolchain} -w example.app`, [
      '1 failed',
      'example/app/tests/test_agenda.ts:9',
    ]);
    expect(box.read('example.app.js')).toBe(good);
    await box.ok(run);
    await box.ok(`karma -I ${toolchain} -w example.app`);
    await box.fails(run, ['2 failed', 'example/widgets/tests/test_card.js:9']);
  });

  test('an old suite runs unchanged, with helpers, resources and a canvas', async ({ box }) => {
    installTested(
      box,
      {
        'helper.js': 'exports.n = 1;',
        'unused.js': "throw new Error('only tests run');",
        'data.txt': 'data',
        'test_old.js': `'use strict';
          var helper = require('app/tests/helper'), half = require('../half');
          window.mocha.setup('bdd');
          describe('old', function () {
            it('has sinon 1', function () {
              var sandbox = sinon.sandbox.create(), server = sinon.fakeServer.create();
              sandbox.stub(half, 'half', function () { return helper.n; });
              assert.equal(require('app/half').half(8), 1);
              sandbox.restore(); server.restore();
              require('text!app/tests/data.txt').should.equal('data');
            });
            it('draws', function (done) {
              var context = document.createElement('canvas').getContext('2d');
              context.fillRect(0, 0, 1, 1);
              expect(context.getImageData(0, 0, 1, 1).data[3]).to.equal(255);
              fetch('/../' + ${JSON.stringify(box.python)}).then(function (r) { expect(r.status).to.equal(404); }).then(done, done);
            });
            it.skip('waits <&>');
          });`,
      },
      { entryPoints: '[calmjs.module.tests.loader]\ntext = text[txt]' },
    );
    const { stderr } = await box.ok(
      `karma -T --browser PhantomJS --junit out/junit.xml ${toolchain} app`,
      { env: USERS_BROWSER },
    );
    expect(stderr).toMatch(/PhantomJS.*Chromium[\s\S]*2 passed, 1 skipped/);
    const names =
      "import sys, xml.etree.ElementTree as t; print([c.get('name') for c in t.parse(sys.argv[1]).iter('testcase')])";
    expect((await execa(tool('python'), ['-c', names, box.path('out/junit.xml')])).stdout).toBe(
      "['has sinon 1', 'draws', 'waits <&>']",
    );
    expect(box.has('app.js')).toBe(false);
    expect([readdirSync(box.temp), await leftovers(box)]).toEqual([[], []]);
  });

  test('a suite may define modules, fake the server and import from a front-end folder', async ({
    box,
  }) => {
    const setUp = Array.from({ length: 12 }, (_, n) => [`test_${n}.js`, "mocha.setup('bdd');"]);
    installTested(
      box,
      {
        ...Object.fromEntries(setUp),
        'test_it.js': `var half = require('app/half');
          it('defines', function (done) {
            define('fake/one', ['app/half'], function (m) { return m.half(2); });
            require(['fake/one'], function (one) { expect(one).to.equal(1); done(); });
          });
          it('asks for what is not there', function () { expect(function () { require('absent'); }).to.throw('absent'); });
          it('takes any URL', function () {
            var server = sinon.fakeServer.create();
            ['/a?b=/c', '/a[0]=(1)', '/a+b!', '/{a}', '/user/:id'].forEach(function (url) {
              var xhr = new XMLHttpRequest();
              server.respondWith('GET', url, url);
              xhr.open('GET', url.replace(':id', 7)); xhr.send(); server.respond();
              expect(xhr.responseText).to.equal(url);
            });
            server.restore();
          });
          it('replaces a clock', function () { sinon.useFakeTimers(); var clock = sinon.useFakeTimers(5, 'Date'); expect(Date.now()).to.equal(5); clock.restore(); });
          it('finds the folder', function () { expect([require('ui').default, require('ui/deep/n').n]).to.eql(['ui', 5]); });`,
      },
      {
        entryPoints: '[calmjs.frontend]\nui = app.frontend',
        files: {
          'app/frontend/index.js': "export default 'ui';",
          'app/frontend/deep/n.ts': 'export const n: number = 5;',
        },
      },
    );
    const { stderr } = await box.ok(`karma ${toolchain} app`);
    expect(stderr).toContain('5 passed');
    expect(stderr).not.toMatch(/MaxListeners|warning/);
    expect((await box.ok('karma run --artifact app.js app')).stderr).toContain('5 passed');
  });

  test('no failure is lost, and no stub disturbs the runner', async ({ box }) => {
    installTested(box, {
      'help.js': 'exports.n = 1;',
      'test_amd.js':
        "require(['app/half', 'app/tests/help'], function (m) { it('late', function () { expect(m.half(2)).to.equal(0); }); });",
      'test_rest.js': `Array.prototype.toJSON = () => 'x';
        it('stubs', () => { sinon.stub(JSON, 'stringify').returns('x'); sinon.spy().reset(); });
        it('old chai', () => expect({ a: require(['app/tests/help'][0]) }).to.have.deep.property('a.n', 1));
        it('forgets to await', () => { (async () => expect('lost').to.equal('found'))(); });`,
    });
    await box.fails(`karma -T ${toolchain} app`, [
      'failed: late',
      "'lost' to equal 'found'",
      '3 passed, 2 failed',
    ]);
  });

  test("failures and coverage point at the user's files", async ({ box }) => {
    installTested(box, {
      'test_a.js': passing,
      'test_b.ts':
        "import { half } from 'app/half';\ntype N = number;\nit('negative', () => half(-1 as N));",
    });
    await box.fails(`karma -T ${toolchain} app`, [
      'RangeError: negative',
      'app/half.js:3:',
      'tests/test_b.ts:3:',
    ]);
    const { stdout } = await box.ok(`karma -T --grep ^halves -c ${toolchain} app`);
    expect(stdout).toMatch(/half\.js .* 75 .* 3/);
    expect(box.read('coverage/lcov.info').match(/^(SF|DA):.*/gm)).toEqual([
      expect.stringMatching(/app\/half\.js$/),
      'DA:1,1',
      'DA:2,1',
      'DA:3,0',
      'DA:5,1',
    ]);
    expect(box.has('coverage/lcov-report/index.html')).toBe(true);

    box.edit({ 'app/half.js': '\nundefinedName();' });
    await box.fails(`karma -T ${toolchain} app`, [
      'while loading',
      'undefinedName',
      'app/half.js:2',
    ]);
  });
});

test('RequireJS behaves as it did under Karma', async ({ box }) => {
  box.install('app', {
    entryPoints: '[calmjs.module.loader]\ntext = text[txt]',
    js: {
      'count.js': 'exports.n = window.runs = (window.runs || 0) + 1;',
      'late.js': 'exports.n = window.lateRuns = (window.lateRuns || 0) + 1;',
      'user.js':
        "var count = require('app/count'); exports.n = count.n; exports.late = function () { return require('app/late'); };",
      'note.txt': 'note',
    },
    tests: {
      'test_it.js': `var load = function (names) { return new Promise(function (done, fail) { require(names, function () { done([].slice.call(arguments)); }, fail); }); };
        it('has every module loaded', function () { expect(window.require('app/late').n).to.equal(1); });
        it('follows a fake clock', function () {
          var clock = sinon.useFakeTimers(), seen;
          try { require(['app/count'], function (count) { seen = count.n; }); clock.tick(100); } finally { clock.restore(); }
          expect(seen).to.equal(1);
        });
        it('is told of an error once', function (done) {
          var clock = sinon.useFakeTimers(), calls = 0, nothing = function () {};
          require(['gone'], nothing, function () {
            calls++; require(['gone'], nothing, nothing); clock.tick(500); clock.restore();
            done(calls === 1 ? undefined : new Error(calls + ' calls'));
          });
          clock.tick(500);
        });
        it('loads again', async function () {
          ['app/count', 'app/late', 'text!app/note.txt', 'never/there'].forEach(function (id) { requirejs.undef(id); });
          expect(await load(['app/count', 'app/late', 'text!app/note.txt'])).to.eql([{ n: 2 }, { n: 2 }, 'note']);
        });
        it('takes a mock', async function () {
          requirejs.undef('app/count'); requirejs.undef('app/user');
          define('app/count', [], function () { return { n: 'mock' }; });
          expect((await load(['app/user']))[0].n).to.equal('mock');
        });
        it('fetches text from a fake server', function (done) {
          var server = sinon.fakeServer.create({ autoRespond: true });
          server.respondWith('GET', /only.here/, 'faked');
          require(['text!only/here.html'], function (text) {
            expect(text).to.equal('faked');
            load(['text!gone.html']).catch(function (error) { server.restore(); done(error.xhr.status === 404 ? undefined : error); });
          });
        });`,
    },
  });
  expect((await box.ok('karma rjs app')).stderr).toContain('6 passed');
  expect((await box.ok('karma run --artifact app.js app')).stderr).toContain('6 passed');
});

test('artifact karma follows calmjs.artifacts.tests', async ({ box }) => {
  box.useFixtures();
  expect((await box.ok('artifact karma example.app')).stderr.match(/1 passed/g)).toHaveLength(2);
  box.edit({ 'example/app/main.js': 'export function showAgenda() {}' });
  await box.ok('artifact build example.app');
  expect(
    (await box.fails('artifact test -x example.app', ['app.amd.js'])).stderr.match(/1 failed/g),
  ).toHaveLength(1);
  await box.fails('artifact karma example.widgets', ['no tests']);
});

test('the coverage flags choose what is measured and where it goes', async ({ box }) => {
  box.npmPackage('dep', { 'index.js': 'exports.n = 1;' });
  installTested(box, { 'test_a.js': passing }, { extras: { dep: 'dep/index.js' } });
  const measured = async (line) => {
    await box.ok(
      `karma -c --cover-report-type json --cover-report-dir c --cover-report-file x.json ${line}`,
    );
    return Object.keys(box.json('c/x.json'))
      .map((file) => path.basename(file))
      .sort();
  };
  expect(await measured('--cover-test --cover-bundle webpack app')).toEqual([
    'half.js',
    'index.js',
    'test_a.js',
  ]);
  expect(await measured('run --cover-artifact --artifact app.js app')).toEqual(['app.js']);
  await box.ok('webpack -w --source-map app');
  expect(await measured('run --cover-artifact --artifact app.js app')).toEqual(['half.js']);
});

test('--no-wrap-tests lets plain test files share their top-level names', async ({ box }) => {
  installTested(box, {
    'test_a.js': 'var shared = 1;',
    'test_b.js': "it('sees', () => expect(shared).to.equal(1));",
  });
  await box.fails('karma -T webpack app', ['shared is not defined']);
  await box.ok('karma -T --no-wrap-tests webpack app');
});

test('a hang, no tests and no browser each fail, and no browser outlives the command', async ({
  box,
}) => {
  installTested(box, { 'test_a.js': "it('spins', () => { console.log('spinning'); for (;;); });" });
  await box.fails('karma --timeout 2 rjs app', ['timed out', 'spins']);
  await box.fails('karma --grep other rjs app', ['no tests match']);
  await box.fails('karma rjs app', ['CHROME_BIN'], { env: { CHROME_BIN: '', PATH: box.temp } });
  for (const signal of ['SIGINT', 'SIGTERM']) {
    const child = box.start('karma rjs app', { env: USERS_BROWSER });
    for await (const line of child.iterable({ from: 'stderr' }))
      if (line.includes('spinning')) child.kill(signal);
    expect((await child).failed).toBe(true);
    await eventually(() => leftovers(box)).toEqual([]);
    expect(readdirSync(box.temp)).toEqual([]);
  }
  box.install('bare', { js: {} });
  await box.fails('karma rjs bare', ['found no tests', 'calmjs.module.tests']);
  expect(box.has('app.js')).toBe(false);
});
