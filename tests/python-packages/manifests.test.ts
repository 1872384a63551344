import { chmodSync } from 'node:fs';
import path from 'node:path';
import { flattenManifest, openEnvironment, resolveGraph } from '@calmjs/core';
import { execa } from 'execa';
import { expect, inject } from 'vitest';
import { test, writeTree } from '../support/sandbox.js';

const SECTIONS = {
  prod: 'dependencies',
  dev: 'devDependencies',
  optional: 'optionalDependencies',
  peer: 'peerDependencies',
  meta: 'peerDependenciesMeta',
};

/** `{ dev: '^1' }` as a manifest that says so of the package x. */
const aboutX = (short) =>
  Object.fromEntries(Object.entries(short).map(([key, value]) => [SECTIONS[key], { x: value }]));

function installTrio(box, one, two, app) {
  box.install('one', { meta: { 'package.json': one } });
  box.install('two', { meta: { 'package.json': two } });
  box.install('app', { requires: ['one', 'two'], meta: { 'package.json': app } });
}

async function flattened(box) {
  const graph = await resolveGraph(await openEnvironment({ python: box.venv }), ['app']);
  const sections = Object.entries(flattenManifest(graph));
  return Object.fromEntries(
    sections.filter(([key, value]) => key !== 'name' && Object.keys(value).length > 0),
  );
}

test('settles a name across siblings, dependants and sections', async ({ box }) => {
  const meta = { optional: true };
  for (const [one, two, app, expected] of [
    [{ prod: '1.11.5' }, { prod: '^1.11.0' }, {}, { prod: '1.11.5' }],
    [{ prod: '^1.2' }, { dev: '<1.5' }, {}, { prod: '>=1.2.0 <1.5.0' }],
    [{ peer: '~1.2' }, { prod: '^1' }, {}, { prod: '~1.2', peer: '~1.2' }],
    [{ prod: '^1' }, { dev: '^2' }, {}, { prod: '^2' }],
    [{ dev: '^1' }, { optional: '^1' }, { prod: '^2' }, { prod: '^2' }],
    [{ prod: '^1' }, {}, { dev: '^2' }, { prod: '^2' }],
    [{ prod: '^1' }, {}, { optional: '^2' }, { prod: '^2' }],
    [{ optional: '^1' }, {}, { dev: '^2' }, { optional: '^2' }],
    [{ prod: '^1', optional: '^2' }, {}, {}, { optional: '^2' }],
    [{ peer: '^1', meta }, {}, { prod: '^2' }, { prod: '^2' }],
    [{ peer: '^1' }, {}, { dev: '^2' }, { dev: '^2', peer: '^2' }],
    [{}, {}, { peer: '^1 || ^2', dev: '^2' }, { dev: '^2', peer: '^1 || ^2' }],
    [{ dev: '^1' }, { optional: '^1' }, { prod: null }, {}],
    [{ dev: '^1' }, { prod: '^2' }, { dev: null }, { prod: '^2' }],
    [{ prod: '^1' }, {}, { prod: null, dev: '^2' }, { dev: '^2' }],
    [{ peer: '1', meta }, {}, {}, { peer: '1', meta }],
    [{ peer: '1' }, { peer: '1', meta }, {}, { peer: '1', meta: { optional: false } }],
    [{ peer: '1' }, {}, { meta }, { peer: '1', meta }],
  ]) {
    installTrio(box, ...[one, two, app].map(aboutX));
    expect(await flattened(box), JSON.stringify([one, two, app])).toEqual(aboutX(expected));
  }
});

test('why shows siblings that both have their way', async ({ box }) => {
  installTrio(box, aboutX({ prod: '^1.2' }), aboutX({ prod: '<1.5' }), {});
  expect((await box.ok('why x app')).stdout).toMatch(
    /one +\^1.2 +wins.*\n +two +<1.5 +wins.*\n +together: >=1.2.0 <1.5.0\n/,
  );
});

test("overrides keep their order, and a dependant's rule is tried first", async ({ box }) => {
  installTrio(
    box,
    { overrides: { z: '1', x: '1.0.0', parent: { a: '^1' } } },
    { overrides: { parent: { b: '2', a: '1.2.0' } } },
    { overrides: { 'x@^2': '2.1.0', 'x@^1': '1.1.0', a: '1' } },
  );
  expect(Object.entries((await box.view('npm --strict app')).overrides)).toEqual([
    ['z', '1'],
    ['x@^2', '2.1.0'],
    ['x@^1', '1.1.0'],
    ['a', '1'],
    ['x', '1.0.0'],
    ['parent', { a: '1.2.0', b: '2' }],
  ]);
});

test('foretells EOVERRIDE just when npm gives it', async ({ box }) => {
  box.npmPackage('x', {});
  for (const [overrides, isRefused] of [
    [{ x: '1.0.0' }, true],
    [{ 'x@1': { y: '1' } }, true],
    [{ 'x@2': '2.0.0', x: '$x' }, false],
    [{ x: { y: '1' } }, false],
  ]) {
    installTrio(box, { overrides }, {}, aboutX({ prod: '^1' }));
    const { stderr } = await box.ok('npm --init -w app');
    const npm = await execa('npm', ['install', '--offline', '--dry-run'], {
      cwd: box.work,
      reject: false,
    });
    expect([stderr, npm.stderr].map((text) => text.includes('EOVERRIDE'))).toEqual([
      isRefused,
      isRefused,
    ]);
  }
  installTrio(box, { overrides: { x: '1.0.0' } }, {}, aboutX({ prod: '^1' }));
  expect((await box.ok('check app')).stdout).toContain('EOVERRIDE: one overrides x with 1.0.0');
});

test('says when the manager ignores a rule', async ({ box }) => {
  installTrio(box, { overrides: { a: '1', b: '1' } }, { resolutions: { '**/b': '1', c: '1' } }, {});
  for (const [manager, expected] of [
    ['npm', 'npm ignores "resolutions", so the rule of two for c'],
    ['yarn', 'yarn ignores "overrides", so the rule of one for a'],
    ['pnpm', 'pnpm ignores "overrides", so the rule of one for a'],
  ]) {
    expect((await box.ok(`${manager} app`)).stderr.match(/\w+ ignores.* for \w+/g)).toEqual([
      expected,
    ]);
  }
});

test('-m leaves no older line that npm would prefer', async ({ box }) => {
  installTrio(box, { dependencies: { a: '2' }, devDependencies: { b: '2' } }, {}, {});
  box.write({ 'package.json': { dependencies: { b: '1' }, devDependencies: { a: '1', c: '1' } } });
  await box.ok('npm --init -m app');
  const { dependencies, devDependencies } = box.json('package.json');
  expect([dependencies, devDependencies]).toEqual([{ a: '2', b: '2' }, { c: '1' }]);
});

test("a project's apps are siblings, and its own manifests overrule them", async ({ box }) => {
  box.write({
    'pyproject.toml':
      '[project]\nname = "site"\ndependencies = []\n[tool.calmjs.frontends]\nblog = "blog"\nshop = "shop"',
    'blog/package.json': { dependencies: { x: '^1', y: '1.2.3', near: 'file:vendor/near' } },
    'shop/package.json': { dependencies: { x: '^2', y: '^1' } },
  });
  await box.fails('npm --strict', [
    'blog/package.json) asks for ^1',
    "in the project's package.json",
  ]);
  for (const [file, x] of [
    ['package.json', '^3'],
    ['frontend/package.json', '^4'],
  ]) {
    box.write({ [file]: { dependencies: { x } } });
    expect((await box.view('npm --strict')).dependencies).toEqual({
      x,
      y: '1.2.3',
      near: 'file:blog/vendor/near',
    });
  }
});

test('Yarn 4 installs a node_modules, under CI too', async ({ box }) => {
  const yarn = path.join(inject('shared'), 'node_modules/@yarnpkg/cli-dist/bin/yarn.js');
  writeTree(box.root, {
    'bin/yarn': `#!/bin/sh\nexec "${process.execPath}" "${yarn}" "$@"\n`,
    'tiny/package.json': { name: 'tiny', version: '1.0.0' },
  });
  chmodSync(`${box.root}/bin/yarn`, 0o755);
  box.install('app', { npm: { tiny: 'file:../tiny' } });
  const PATH = `${box.root}/bin${path.delimiter}${process.env.PATH}`;
  await box.ok('yarn --install app', {
    env: { PATH, HOME: box.root, CI: 'true', YARN_ENABLE_TELEMETRY: '0' },
  });
  expect(box.read('yarn.lock')).toContain('__metadata');
  expect(box.json('node_modules/tiny/package.json').name).toBe('tiny');
});
