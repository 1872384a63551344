import { spawnSync } from 'node:child_process';
import { chmodSync, closeSync, openSync, readdirSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect } from 'vitest';
import { execute } from '../support/execute.js';
import { processesMentioning } from '../support/processes.js';
import { CALMJS, eventually, test } from '../support/sandbox.js';

const BUILDERS =
  '[calmjs.artifacts]\nr.js = calmjs.rjs.artifact:complete_rjs\na.css = calmjs.sassy.artifact:complete_css';

const installApp = (box, n, padding = '') =>
  box.install('app', {
    js: { 'index.ts': `export const n: number = ${n}, padding = '${padding}';` },
    scss: { 'index.scss': `a{top:${n}px}` },
    entryPoints: BUILDERS,
  });

/** Runs calmjs behind a shell command that limits it. */
const runUnder = (box, prefix, line) =>
  execa('bash', ['-c', `${prefix} "$@"`, 'bash', process.execPath, CALMJS, ...line.split(' ')], {
    cwd: box.work,
    env: box.env,
    reject: false,
  });

test.for(['SIGKILL', 'SIGINT'])(
  'after %s at any moment the outputs are whole, and the next run succeeds',
  async (signal, { box }) => {
    box.env.NODE_EXTRA_CA_CERTS = undefined;
    const info = installApp(box, 0);
    const start = performance.now();
    await box.ok('artifact build app');
    const duration = performance.now() - start;
    for (const [index, percent] of fc
      .sample(fc.integer({ min: 10, max: 110 }), { numRuns: 8, seed: 8, unbiased: true })
      .entries()) {
      installApp(box, index + 1);
      const child = box.start('artifact build app');
      await sleep((duration * percent) / 100);
      child.kill(signal);
      await child;
      expect(
        await execute(
          box,
          { isAmd: true },
          `${info}/calmjs_artifacts/r.js`,
          "(await load('app/index')).n",
        ),
      ).toBeLessThanOrEqual(index + 1);
      expect(Object.keys(box.json(`${info}/calmjs_artifacts.json`).calmjs_artifacts)).toEqual([
        'a.css',
        'r.js',
      ]);
      await eventually(() => processesMentioning(box.root.split(' ').at(-1))).toEqual([]);
      if (signal === 'SIGINT') expect(readdirSync(box.temp)).toEqual([]);
    }
    await box.ok('artifact build --force app');
    await box.ok('artifact verify app');
    expect(
      readdirSync(info, { recursive: true }).filter((name) => /\.(tmp|lock)$/.test(name)),
    ).toEqual([]);
  },
);

test('a write that runs out of room leaves the old output', async ({ box }) => {
  installApp(box, 1, 'x'.repeat(200_000));
  box.write({ 'app.js': 'old', 'big.js': `f('${'x'.repeat(200_000)}')` });
  for (const line of ['rjs -w app', 'crimp big.js -O app.js']) {
    const { exitCode, stderr } = await runUnder(box, "trap '' XFSZ; ulimit -f 64;", line);
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^error: .*too large/)]);
  }
  expect([box.read('app.js'), readdirSync(box.work).sort(), readdirSync(box.temp)]).toEqual([
    'old',
    ['app.js', 'big.js'],
    [],
  ]);
});

test('a read-only target is refused, and a writable one keeps its mode', async ({ box }) => {
  installApp(box, 1);
  box.write({ 'app.css': 'old' });
  // Without this capability root is bound by permissions like anyone else.
  const asUser = process.getuid() === 0 ? 'setpriv --bounding-set=-dac_override' : '';
  for (const [file, mode, restored] of [
    ['app.css', 0o444, 0o640],
    ['.', 0o555, 0o755],
  ]) {
    chmodSync(box.path(file), mode);
    const { exitCode, stderr } = await runUnder(box, asUser, 'scss -w app');
    expect([exitCode, stderr, box.read('app.css')]).toEqual([
      1,
      expect.stringContaining('read-only'),
      'old',
    ]);
    chmodSync(box.path(file), restored);
  }
  await box.ok('scss -w app');
  expect(statSync(box.path('app.css')).mode & 0o777).toBe(0o640);
});

test('a closed stdout is no failure, but an unwritable one is', async ({ box }) => {
  box.install('app', {
    npm: Object.fromEntries(Array.from({ length: 20_000 }, (_, n) => [`p${n}`, '1'])),
  });
  const child = box.start('npm app', { buffer: { stdout: false } });
  child.stdout.destroy();
  expect(await child).toMatchObject({ exitCode: 0, stderr: '' });
  const readOnly = openSync(`${box.venv}/pyvenv.cfg`, 'r');
  const result = spawnSync(process.execPath, [CALMJS, 'npm', 'app'], {
    env: { ...process.env, ...box.env },
    stdio: ['ignore', readOnly, 'pipe'],
    encoding: 'utf8',
  });
  closeSync(readOnly);
  expect([result.status, result.stderr]).toEqual([
    1,
    expect.stringMatching(/^error: [^\n]*write\n$/),
  ]);
});
