import { expect } from 'vitest';
import { startRegistry } from '../support/npm-registry.js';
import { useManager } from '../support/package-managers.js';
import { eventually, test } from '../support/sandbox.js';
import { library, project } from '../support/site.js';

test('add and remove edit one line, and change nothing when they fail', async ({ box }) => {
  const registry = await startRegistry(box);
  for (const version of ['1.0.0', '2.0.0']) registry.publish('clock', version);
  for (const name of ['webpack', 'babel-loader']) registry.publish(name, '5.0.0');
  library(box, 'ui', { 'package.json': { dependencies: { clock: '^1' } } });
  const original = '{\r\n\t"allowScripts": { "slow": true }\r\n}\r\n';
  project(box, { 'package.json': original }, ['acme-ui']);
  expect((await box.ok('add clock')).stderr).toContain(
    'conflict over clock: shop -> acme-ui asks for ^1, and now gets ^2.0.0',
  );
  expect(box.read('frontend/package.json')).toBe(
    '{\r\n\t"allowScripts": { "slow": true },\r\n\t"dependencies": {\r\n\t\t"clock": "^2.0.0"\r\n\t}\r\n}\r\n',
  );

  const files = () => ['frontend/package.json', 'frontend/package-lock.json'].map(box.read);
  const before = files();
  await box.fails('add clock==1.0.0', ['calmjs add "clock@1.0.0"']);
  await box.fails('add ./absent', ['absent does not exist']);
  await box.fails('add webpack@5 clock@3', ['No matching version found for clock@3']);
  await box.fails(['add', 'two words'], ['not the name of an npm package']);
  await box.fails('remove clok', ['Did you mean clock?']);
  registry.publish('slow', '1.0.0', { scripts: { postinstall: 'touch "$MARK"; sleep 60' } });
  const adding = box.start('add slow@1', { detached: true, env: { MARK: box.path('started') } });
  await eventually(() => box.has('started')).toBe(true);
  process.kill(-adding.pid, 'SIGINT');
  await adding;
  expect(files()).toEqual(before);

  expect((await box.ok('add -D webpack@5 babel-loader@5')).stderr).toMatch(
    /installed for nothing.*calmjs remove babel-loader webpack\n/,
  );
  expect((await box.ok('remove babel-loader webpack clock')).stderr).toContain(
    'clock stays installed',
  );
  const lines = { dependencies: { clock: '^1' }, allowScripts: { slow: true } };
  expect(box.json('frontend/package.json')).toEqual({
    ...lines,
    calmjs: { managed: { clock: '^1' } },
  });
  await box.fails('remove clock', ['It is declared in', 'acme_ui']);
  const managed = box.read('frontend/package.json');
  box.write({ 'frontend/package.json': { ...JSON.parse(managed), overrides: { clock: '2.0.0' } } });
  await box.fails('add webpack@5', ['calmjs add clock@VERSION']);
  box.write({ 'frontend/package.json': managed });
  await box.ok('add clock');
  expect(box.json('frontend/package.json')).toEqual(lines);
});

test('in a library, add edits the package.json that its wheel carries', async ({ box }) => {
  const registry = await startRegistry(box);
  for (const name of ['clock', 'tool']) registry.publish(name, '1.0.0');
  project(box, {}, [], '[project.entry-points."calmjs.frontend"]\nui = "shop.ui"');
  box.write({ 'src/shop/ui/index.js': '' });
  await box.ok('add -D tool');
  await box.ok('add clock');
  const clock = { clock: '^1.0.0' };
  const devDependencies = { tool: '^1.0.0' };
  expect([box.json('src/shop/ui/package.json'), box.json('package.json')]).toEqual([
    { private: true, dependencies: clock },
    { private: true, devDependencies, dependencies: clock, calmjs: { managed: clock } },
  ]);
  await box.ok('remove clock');
  expect([box.json('src/shop/ui/package.json'), box.json('package.json')]).toEqual([
    { private: true },
    { private: true, devDependencies },
  ]);
});

test('ESLint and Vitest run by npm run, and calmjs test leaves the tests of Vitest alone', async ({
  box,
}) => {
  const npm = await useManager(box, 'npm');
  library(box, 'ui', { 'package.json': { dependencies: { ms: '2.1.3' } } });
  project(
    box,
    {
      'unit.test.js': `import { expect, test } from 'vitest'; import ms from 'ms';
        test('ms', () => expect(ms('2s')).toBe(2000));`,
      'page.test.js': "it('has a page', () => expect(document.body).to.exist);",
      'sloppy.js': 'debugger;',
    },
    ['acme-ui'],
  );
  box.write({
    'package.json': { scripts: { lint: 'eslint frontend', unit: 'vitest run unit' } },
    'eslint.config.mjs': "export default [{ rules: { 'no-debugger': 'error' } }];",
  });
  await box.ok('add -D eslint@9.9.1 vitest@4.1.12 vite@8.4.4');
  await expect(npm('run lint')).rejects.toThrow(/sloppy.js[\s\S]*no-debugger/);
  expect((await npm('run unit')).stdout).toMatch(/1 passed/);
  const { stdout, stderr } = await box.ok('test -v');
  expect(stdout + stderr).toMatch(/unit.test.js.*Vitest[\s\S]*1 passed/);
});
