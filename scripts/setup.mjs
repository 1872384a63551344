// What the other scripts share. It runs on a fresh clone, so it uses only what Node.js has.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { CONSTRAINTS_FILE, lockingVariables, registryDate } from './locked-versions.mjs';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const CALMJS = path.join(ROOT, 'packages/cli/bin/calmjs.js');
const isWindows = process.platform === 'win32';

/** Runs a program, and ends this one if it fails. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (status === 0) return;
  console.error(
    `error: ${path.basename(command)} ${args[0]} failed${error ? `: ${error.message}` : ''}`,
  );
  process.exit(status ?? 1);
}

/** Runs a program beside others, so its output is held back until it ends. Its failure is ours. */
export async function runAside(command, args) {
  const child = spawn(command, args, { cwd: ROOT, stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  process.stdout.write(stdout);
  process.stderr.write(stderr);
  if (status !== 0) process.exitCode = 1;
}

/** Through the npm that started us where there is one, since Windows cannot spawn npm.cmd. */
export function npm(args, options) {
  const script = process.env.npm_execpath;
  if (script && path.basename(script).startsWith('npm'))
    run(process.execPath, [script, ...args], options);
  else run('npm', args, options);
}

export function installAndBuild() {
  const modified = (file) =>
    statSync(path.join(ROOT, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    npm(['ci', '--include=dev', '--ignore-scripts']);
  }
  run(process.execPath, ['scripts/turbo.mjs', 'build']);
}

export const programIn = (venv, name) =>
  isWindows ? path.join(venv, 'Scripts', `${name}.exe`) : path.join(venv, 'bin', name);

export const sitePackages = (python) =>
  execFileSync(python, ['-c', 'import sysconfig; print(sysconfig.get_path("purelib"))'], {
    encoding: 'utf8',
  }).trim();

export function createVenv(venv, ...flags) {
  run(process.env.PYTHON ?? (isWindows ? 'python' : 'python3'), [
    '-m',
    'venv',
    '--clear',
    ...flags,
    venv,
  ]);
}

function withPip(python, args) {
  // pip splits these variables at spaces, which a URL does not have.
  const constraints = pathToFileURL(CONSTRAINTS_FILE).href;
  run(python, ['-m', 'pip', 'install', '--quiet', '--upgrade', ...args], {
    env: { ...process.env, PIP_CONSTRAINT: constraints, PIP_BUILD_CONSTRAINT: constraints },
  });
}

export function withUv(python, args) {
  withPip(python, ['uv']);
  run(python, ['-m', 'uv', 'pip', 'install', '--quiet', '--upgrade', '--python', python, ...args], {
    env: { ...process.env, ...lockingVariables(), UV_NATIVE_TLS: 'true' },
  });
}

/** Creates a virtual environment unless it is there, and installs into it unless that was done. */
export function ensureVenv(venv, pipArguments, revision = '', install = withPip) {
  const stamp = path.join(venv, 'installed.json');
  const wanted = JSON.stringify([ROOT, pipArguments, revision, registryDate()]);
  const python = programIn(venv, 'python');
  if (existsSync(python) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) {
    return venv;
  }
  createVenv(venv);
  install(python, pipArguments);
  writeFileSync(stamp, wanted);
  return venv;
}

/** The environment with pytest, the linters and the installers that the tests drive. */
export function ensureTools() {
  const requirements = path.join(ROOT, 'requirements-dev.txt');
  return ensureVenv(
    path.join(ROOT, '.cache/tools'),
    ['pip', '-r', requirements],
    readFileSync(requirements, 'utf8'),
    withUv,
  );
}

/** Installs and builds while Python's tools are being installed, and gives their environment. */
export async function setUp() {
  const program = `import { ensureTools } from ${JSON.stringify(import.meta.url)}; ensureTools();`;
  const tools = runAside(process.execPath, ['--input-type=module', '--eval', program]);
  installAndBuild();
  await tools;
  if (process.exitCode) process.exit();
  return ensureTools();
}
