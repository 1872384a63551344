import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { CALMJS, ROOT, test, tool } from '../support/sandbox.js';

const ESCAPE = '\x1b';

test('the global flags go before or after the command', async ({ box }) => {
  box.install('app');
  for (const line of ['-V', 'npm -V', 'artifact build --version']) {
    expect((await box.ok(line)).stdout).toMatch(/^calmjs \d/);
  }
  for (const line of ['-v npm app', 'npm app -vv -q']) {
    expect((await box.ok(line)).stderr).toContain('VIRTUAL_ENV');
  }
  expect((await box.view('npm --expl app')).name).toBe('app');
  expect((await box.start('-d npm absent')).stderr).toMatch(/\n\s+at /);
});

test('bad usage exits 2', async ({ box }) => {
  const mistakes = {
    'wepback app': 'did you mean webpack?',
    npm: 'at least one',
    'npm --nope app': 'nope',
    'npm -P -D --install app': '-P and -D',
    'scss -t tiny app': 'tiny',
    'webpack app --export-target': 'export-target',
    artifact: 'build, verify',
    'karma run app': '--artifact',
    '-v': 'name a command',
  };
  for (const [line, words] of Object.entries(mistakes)) {
    const { exitCode, stdout, stderr } = await box.start(line);
    expect([exitCode, stdout, stderr], line).toEqual([2, '', expect.stringContaining(words)]);
  }
});

test('every command has help with an example', async ({ box }) => {
  const names = (await box.ok('--help')).stdout
    .match(/(?<=^ {2}calmjs )\w+(?= {2})/gm)
    .filter((name) => name !== 'completion');
  expect(names).toHaveLength(23);
  await Promise.all(
    [...names, 'artifact build', 'karma run'].map(async (name) => {
      expect((await box.ok(`${name} -h`)).stdout).toContain(`Examples:\n  calmjs ${name}`);
    }),
  );
});

test('bash completes commands, flags and packages', async ({ box }) => {
  box.install('example.app');
  const script = (await box.ok('completion')).stdout;
  const complete = async (line) => {
    const call = `calmjs() { "${process.execPath}" "${CALMJS}" "$@"; }\n${script}
      COMP_WORDS=(calmjs ${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); $(complete -p calmjs | sed 's/.*-F //; s/ .*//'); echo "\${COMPREPLY[@]}"`;
    return (await execa('bash', ['-c', call], { env: box.env })).stdout;
  };
  expect(await complete('web')).toBe('webpack');
  expect(await complete('artifact ver')).toBe('verify');
  expect(await complete('webpack --optimize')).toBe('--optimize-minimize');
  expect(await complete('webpack exa')).toBe('example.app');
});

test('colour and progress are for terminals, and NO_COLOR is honoured', async ({ box }) => {
  box.install('app', { js: { 'a.js': '' } });
  const onTerminal = async (env) => {
    const args = [
      '-c',
      'import pty, sys; pty.spawn(sys.argv[1:])',
      process.execPath,
      CALMJS,
      'rjs',
      '-w',
      'app',
    ];
    return (
      await execa(tool('python'), args, {
        cwd: box.work,
        stdin: 'ignore',
        env: { ...box.env, TERM: 'xterm', NO_COLOR: '', ...env },
      })
    ).stdout;
  };
  expect((await box.ok('rjs app')).stderr).toMatch(/^built app\.js \(\d+ B\) in \d+\.\d\d s\n$/);
  expect(await onTerminal({})).toMatch(new RegExp(`building app.js.*${ESCAPE}\\[32mbuilt`, 's'));
  expect(await onTerminal({ NO_COLOR: '1' })).not.toMatch(new RegExp(`${ESCAPE}\\[\\d+m`));
});

test('the versions and the shipped dependencies agree across the workspace', async ({ box }) => {
  const manifest = (folder) =>
    JSON.parse(readFileSync(path.join(ROOT, folder, 'package.json'), 'utf8'));
  const root = manifest('.');
  const members = root.workspaces.map(manifest);
  expect((await box.ok('-V')).stdout).toBe(`calmjs ${root.version}\n`);
  expect(new Set(members.map(({ version }) => version))).toEqual(new Set([root.version]));
  expect(readFileSync(path.join(ROOT, 'packages/python/pyproject.toml'), 'utf8')).toContain(
    `version = "${root.version}"`,
  );
  const declared = Object.assign(
    {},
    ...members.flatMap((member) => [member.dependencies, member.optionalDependencies]),
  );
  expect(declared).toMatchObject({ ...root.dependencies, ...root.optionalDependencies });
  expect([root.devDependencies['esbuild-wasm'], declared['sass-embedded']]).toEqual([
    declared.esbuild,
    declared.sass,
  ]);
  expect(readFileSync(path.join(ROOT, 'package-lock.json'), 'utf8')).not.toMatch(
    /"resolved": "http/,
  );
  expect(readdirSync(path.join(ROOT, 'packages'))).toHaveLength(members.length + 2);
});
