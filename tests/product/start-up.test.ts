import {
  chmodSync,
  cpSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { ROOT, test } from '../support/sandbox.js';

test('cached code is reused, and is never stale or trusted when damaged', async ({ box }) => {
  for (const name of ['bin', 'dist/command']) {
    cpSync(path.join(ROOT, 'packages/cli', name), box.path(`cli/${name}`), { recursive: true });
  }
  symlinkSync(path.join(ROOT, 'node_modules'), box.path('cli/node_modules'));
  const version = async (XDG_CACHE_HOME = box.path('cache')) =>
    (
      await execa(process.execPath, [box.path('cli/bin/calmjs.js'), '-V'], {
        env: { XDG_CACHE_HOME },
        all: true,
      })
    ).all;
  const filesIn = (folder) =>
    readdirSync(box.path(folder)).map((name) => box.path(`${folder}/${name}`));
  const inodes = () => filesIn('cache/calmjs/code').map((file) => statSync(file).ino);

  const first = await version();
  const written = inodes();
  expect([await version(), inodes()]).toEqual([first, written]);

  // An edit that keeps the length, which is all that V8 itself compares.
  for (const file of filesIn('cli/dist/command')) {
    writeFileSync(file, box.read(file).replace('lines([`calmjs ', 'lines([`CALMJS '));
  }
  expect(await version()).toBe(first.toUpperCase());

  for (const damage of [
    (bytes) => bytes.subarray(0, -9),
    (bytes) => bytes.fill(7, bytes.length - 900),
    () => '',
  ]) {
    for (const file of filesIn('cache/calmjs/code'))
      writeFileSync(file, damage(readFileSync(file)));
    expect(await version()).toBe(first.toUpperCase());
  }
  box.write({ 'a file': '' });
  expect(await version(box.path('a file'))).toBe(first.toUpperCase());
});

test('the chosen interpreter runs once, and no other', async ({ box }) => {
  box.install('app');
  for (const name of ['chosen', 'other']) {
    box.write({ [name]: `#!/bin/sh\necho ${name} >> runs\nexec "${box.python}" "$@"\n` });
    chmodSync(box.path(name), 0o755);
  }
  const env = { CALMJS_PYTHON: './other' };
  for (const flag of ['--python ./chosen', '--python=./chosen'])
    await box.ok(`npm app ${flag}`, { env });
  for (const line of ['-V', 'npm --help']) await box.ok(line, { env });
  expect(box.read('runs')).toBe('chosen\nchosen\n');
});

test('a command that reads no script loads no parser', async ({ box }) => {
  box.install('app');
  box.write({
    'spy.cjs': "process.on('exit', () => console.log(Object.keys(require.cache).join()));",
  });
  const { stdout } = await box.ok('npm app', { env: { NODE_OPTIONS: '--require ./spy.cjs' } });
  expect([stdout.includes('spy.cjs'), stdout.includes('acorn')]).toEqual([true, false]);
});

test('the bundled command finds the native Sass compiler', async ({ box }) => {
  box.install('app', { scss: { 'index.scss': 'a { top: 0 }' } });
  box.write({
    'spy.cjs': "process.on('exit', () => console.log(Object.keys(require.cache).join()));",
  });
  const { stdout } = await box.ok('scss app', { env: { NODE_OPTIONS: '--require ./spy.cjs' } });
  expect(stdout).toContain('spy.cjs');
  expect(stdout).not.toContain('sass.dart.js');
});
