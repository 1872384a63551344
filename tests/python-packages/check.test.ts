import { expect } from 'vitest';
import { test } from '../support/sandbox.js';

const findingsOf = async (box) =>
  JSON.parse((await box.start('check --json app')).stdout).findings.map(
    ({ level, message }) => `${level}: ${message}`,
  );

test.for([
  ['webpack', "an import inside npm's code", { js: { 'a.js': "require('broken');" } }],
  [
    'webpack',
    'a loader that is not installed',
    { js: { 'a.js': "require('gone!./a.txt');", 'a.txt': '' } },
  ],
  [
    'webpack',
    'JSON that does not parse',
    { js: { 'a.js': "require('./a.json');", 'a.json': '{' } },
  ],
  [
    'rjs',
    "an import inside npm's code",
    { js: { 'a.js': "require('broken');" }, requires: ['calmjs.rjs'] },
  ],
])('check reports what %s refuses: %s', async ([tool, , spec], { box }) => {
  box.npmPackage('broken', { 'index.js': "require('./absent');" });
  box.install('app', { npm: { broken: '1' }, ...spec });
  const { stderr } = await box.fails(`${tool} app`, []);
  expect(await findingsOf(box)).toEqual([
    expect.stringContaining(`fault: ${/^error: (.*)/m.exec(stderr)[1]}`),
  ]);
});

test('check repeats the warnings of a build, and writes nothing', async ({ box }) => {
  box.npmPackage('loose', { 'index.js': '' });
  box.install('app', {
    js: {
      'a.js': "require('loose');",
      'plugin.mjs': `import { writeFileSync } from 'node:fs';
        const publish = () => writeFileSync('published', '');
        export default { name: 'p', setup: (api) => api.addAdvice({ beforePublish: publish, success: publish }) };`,
    },
    scss: { 'index.scss': 'a { b: url(c.png) }' },
    entryPoints: '[calmjs.plugins]\np = app:plugin',
  });
  expect(await findingsOf(box)).toEqual([
    expect.stringMatching(/^warning: .*index.scss:1: url\(c.png\) will dangle/),
    expect.stringMatching(/^warning: app imports the npm package loose without declaring it/),
  ]);
  expect(['published', 'app.js', 'app.css'].filter(box.has)).toEqual([]);
});

test('check passes an import that the declared build drops', async ({ box }) => {
  box.install('app', {
    js: { 'a.js': "if (false) require('absent');" },
    entryPoints: '[calmjs.artifacts]\na.js = calmjs.webpack.artifact:complete_webpack',
  });
  await box.ok('artifact build app');
  expect(await findingsOf(box)).toEqual([]);
});

test('an artifact with none of the promised modules is refused', async ({ box }) => {
  box.install('app', { js: {} });
  for (const tool of ['webpack', 'rjs']) {
    await box.fails(`${tool} app`, ['nothing to build', 'entry_points.txt:2', 'exports nothing']);
  }
  expect(box.has('app.js')).toBe(false);
  await box.fails('check app', []);
});

test("check compiles a front-end folder's stylesheet as a site would", async ({ box }) => {
  box.install('app', {
    entryPoints: '[calmjs.frontend]\nui = app.ui',
    files: { 'app/ui/index.scss': 'a { b: url(pin.svg) }', 'app/ui/pin.svg': '<svg/>' },
  });
  expect(await findingsOf(box)).toEqual([]);
  box.edit({ 'app/ui/index.scss': 'a { b: url(gone.svg) }' });
  expect(await findingsOf(box)).toEqual([
    expect.stringMatching(/^fault: .*index.scss:1: .*gone.svg/),
  ]);
});
