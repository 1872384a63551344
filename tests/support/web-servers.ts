// Real Python web servers with calmjs-runtime, for the tests that open their pages.
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { homedir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { programIn } from '../../scripts/setup.mjs';
import { eventually, ROOT, tool } from './sandbox.js';

/** The newest Django needs a newer Python than the tests do, so use one if the machine has it. */
export async function newestPython() {
  const managed = path.join(homedir(), '.pyenv/versions');
  const versions = existsSync(managed) ? readdirSync(managed) : [];
  const candidates = ['3.14', '3.13', '3.12'].flatMap((release) => [
    `python${release}`,
    ...versions
      .filter((name) => name.startsWith(`${release}.`))
      .map((name) => path.join(managed, name, 'bin/python')),
  ]);
  for (const candidate of candidates) {
    const found = await execa(candidate, ['-c', 'import sys; print(sys.executable)'], {
      reject: false,
    });
    if (!found.failed) return found.stdout;
  }
  return tool('python');
}

/** Gives the interpreter of a new environment that has the runtime and these packages. */
export async function serverEnvironment(folder, base, requirements) {
  // Another install's hard link would touch these files, and calmjs dev would reload the page.
  const uv = execa({ env: { UV_NATIVE_TLS: 'true', UV_LINK_MODE: 'copy' } });
  const python = programIn(folder, 'python');
  await uv(tool('uv'), ['venv', '--no-project', '--python', base, folder]);
  const runtime = path.join(ROOT, 'packages/python-runtime');
  await uv(tool('uv'), ['pip', 'install', '--python', python, '-e', runtime, ...requirements]);
  return python;
}

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/** Starts a process that ends with the test. */
export function background(program, args, options) {
  const child = execa(program, args, { reject: false, all: true, stdin: 'ignore', ...options });
  onTestFinished(async () => {
    child.kill();
    await child;
  });
  return { child };
}

/** Runs `python -m LINE`, in which PORT stands for a free port. Gives the server's origin. */
export async function serve(python, line, { cwd, env }) {
  const port = String(await freePort());
  const args = ['-m', ...line.replace('PORT', port).split(' ')];
  const { child } = background(python, args, { cwd, env: { ...env, PORT: port } });
  const origin = `http://127.0.0.1:${port}`;
  const answers = async () =>
    child.exitCode !== null || (await fetch(`${origin}/absent`).then(Boolean, () => false));
  await eventually(answers).toBe(true);
  if (child.exitCode !== null) throw new Error((await child).all);
  return origin;
}
