// Against the Python calmjs from PyPI.
import { execa } from 'execa';
import { expect } from 'vitest';
import { installPeer } from '../../scripts/peer.mjs';
import { execute } from '../support/execute.js';
import { test } from '../support/sandbox.js';

test('agrees with its manifest, reads its record, and shares a page with its artifacts', async ({
  box,
}) => {
  const { command, options } = installPeer(box.site);
  const peer = (...args) =>
    execa(command[0], [...command.slice(1), ...args], {
      ...options,
      stdin: 'ignore',
      timeout: 60_000,
    });
  const meta = { 'calmjs_module_registry.txt': 'calmjs.module' };
  const builders = [
    'w.js = calmjs.webpack.artifact:optimize_webpack',
    'r.js = calmjs.rjs.artifact:complete_rjs',
  ];
  const info = box.install('lib', {
    meta,
    npm: { a: '1', b: '1' },
    js: { '__init__.py': '', 'core.js': 'exports.token = {};' },
    entryPoints: `[calmjs.artifacts]\n${builders.join('\n')}`,
  });
  box.install('app', {
    meta,
    requires: ['lib'],
    npm: { a: '2', b: null },
    js: { '__init__.py': '', 'index.js': "exports.token = require('lib/core').token;" },
  });
  expect((await box.ok('npm app')).stdout.trim()).toBe((await peer('npm', 'app')).stdout.trim());

  await peer('artifact', 'build', 'lib');
  await peer(
    'webpack',
    'app',
    '--sourcepath-method',
    'explicit',
    '--export-target',
    box.path('old-app.js'),
  );
  await box.ok('webpack lib');
  await box.ok('webpack app --sourcepath-method explicit');
  const [oldLib, oldAmd] = ['w.js', 'r.js'].map((name) => `${info}/calmjs_artifacts/${name}`);
  for (const files of [
    [oldLib, 'app.js'],
    ['lib.js', 'old-app.js'],
  ]) {
    expect(
      await execute(
        box,
        {},
        files,
        "__calmjs__.modules['app/index'].token === __calmjs__.modules['lib/core'].token",
      ),
    ).toBe(true);
  }
  for (const file of [oldLib, oldAmd]) {
    expect((await box.ok(['modules', '--artifact', file])).stdout).toBe('lib/core\n');
  }

  const { calmjs_artifacts: before } = box.json(`${info}/calmjs_artifacts.json`);
  box.install('lib', { js: {}, entryPoints: `[calmjs.artifacts]\n${builders[1]}` });
  await box.ok('artifact build lib');
  expect(box.json(`${info}/calmjs_artifacts.json`).calmjs_artifacts).toEqual({
    'w.js': before['w.js'],
    'r.js': expect.objectContaining({
      builder: before['r.js'].builder,
      toolchain_bin: ['r.js', expect.any(String)],
    }),
  });
});
