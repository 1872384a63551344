import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { test as base, expect, inject } from 'vitest';
import { CALMJS, programIn, ROOT } from '../../scripts/setup.mjs';
import { createVenv, installedFixtures } from './python-environments.js';

export { CALMJS, ROOT };
export const tool = (name) => programIn(path.join(ROOT, '.cache/tools'), name);

/** Writes `{ 'a/b.txt': text, bytes or a JSON value }` under a folder. */
export function writeTree(folder, tree) {
  for (const [name, content] of Object.entries(tree)) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(file, isRaw ? content : JSON.stringify(content));
  }
}

// Where a machine names certificates, reading them takes Node.js longer than these commands need.
const OFFLINE = /^(webpack|rjs|scss|karma|test|crimp|parse|why|modules|graph)$/;

const prefixed = (prefix, tree) =>
  Object.fromEntries(Object.entries(tree).map(([name, content]) => [`${prefix}/${name}`, content]));

/** A real virtual environment and a working directory, under a path with a space and an accent. */
export class Sandbox {
  root = realpathSync(mkdtempSync(path.join(tmpdir(), 'bac à sable ')));
  venv = path.join(this.root, 'venv');
  work = path.join(this.root, 'work');
  temp = path.join(this.root, 'tmp');
  site = path.join(this.venv, 'lib', inject('pythonFolder'), 'site-packages');
  python = programIn(this.venv, 'python');
  env = { VIRTUAL_ENV: this.venv, TMPDIR: this.temp, CALMJS_PYTHON: '', UV_NATIVE_TLS: 'true' };

  constructor() {
    mkdirSync(this.work);
    mkdirSync(this.temp);
    createVenv(this.venv);
  }

  /**
   * Installs a distribution, and gives its metadata folder. `js` and `scss` are exported from the
   * package of the same name; `npm` and `extras` are short for the usual metadata.
   */
  install(name, spec = {}) {
    const {
      version = '1.0',
      requires = [],
      js,
      scss,
      tests,
      npm,
      extras,
      entryPoints = '',
      meta,
      files,
    } = spec;
    const folder = name.replaceAll('.', '/');
    const info = path.join(this.site, `${name.replaceAll('-', '_')}-${version}.dist-info`);
    const groups = [
      js && `[calmjs.module]\n${name} = ${name}`,
      scss && `[calmjs.scss]\n${name} = ${name}`,
      tests && `[calmjs.module.tests]\ntests = ${name}.tests`,
      entryPoints,
    ];
    const headers = [
      `Name: ${name}`,
      `Version: ${version}`,
      ...requires.map((line) => `Requires-Dist: ${line}`),
    ];
    writeTree(info, {
      METADATA: `Metadata-Version: 2.1\n${headers.join('\n')}\n`,
      'entry_points.txt': groups.filter(Boolean).join('\n'),
      ...(npm && { 'package.json': { dependencies: npm } }),
      ...(extras && { 'extras_calmjs.json': { node_modules: extras } }),
      ...meta,
    });
    const never = 'raise SystemExit("calmjs must not run this")';
    writeTree(this.site, {
      ...((js || scss) && prefixed(folder, { '__init__.py': never, ...js, ...scss })),
      ...prefixed(`${folder}/tests`, tests ?? {}),
      ...files,
    });
    return info;
  }

  /** Puts the fixtures, as pip installed them, into this environment. */
  useFixtures() {
    const site = installedFixtures();
    cpSync(site, this.site, {
      recursive: true,
      filter: (file) => file === site || path.relative(site, file).startsWith('example'),
    });
    this.useNpm('dayjs');
  }

  /** Links real npm packages into node_modules, as pnpm would. `real:name` renames one. */
  useNpm(...names) {
    mkdirSync(this.path('node_modules'), { recursive: true });
    for (const [real, name = real] of names.map((item) => item.split(':'))) {
      symlinkSync(
        path.join(inject('shared'), 'node_modules', real),
        this.path(`node_modules/${name}`),
      );
    }
  }

  npmPackage(name, files, manifest = {}) {
    this.write(
      prefixed(`node_modules/${name}`, {
        'package.json': { name, version: '1.0.0', ...manifest },
        ...files,
      }),
    );
  }

  #started = [];
  remove = () => rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  path = (name) => path.resolve(this.work, name);
  write = (tree) => writeTree(this.work, tree);
  edit = (tree) => writeTree(this.site, tree);
  read = (name) => readFileSync(this.path(name), 'utf8');
  json = (name) => JSON.parse(this.read(name));
  has = (name) => existsSync(this.path(name));

  /** Starts calmjs. `line` is split at spaces unless it is a list. */
  start(line, { env, ...options } = {}) {
    const args = Array.isArray(line) ? line : line.split(' ');
    const settings = {
      cwd: this.work,
      reject: false,
      stripFinalNewline: false,
      env: {
        ...this.env,
        ...(OFFLINE.test(args[0]) && { NODE_EXTRA_CA_CERTS: undefined }),
        ...env,
      },
    };
    const child = execa(process.execPath, [CALMJS, ...args], {
      ...settings,
      ...('input' in options ? {} : { stdin: 'ignore' }),
      ...options,
    });
    this.#started.push(child);
    return child;
  }

  /** A server that still ran would write into the folder while it is being removed. */
  async stop() {
    const running = this.#started.filter((child) => child.exitCode === null && !child.signalCode);
    await Promise.all(running.map((child) => child.kill('SIGKILL') && once(child, 'exit')));
  }

  async ok(line, options) {
    const result = await this.start(line, options);
    expect(result.exitCode, `calmjs ${line}\n${result.stdout}${result.stderr}`).toBe(0);
    return result;
  }

  /** It exits 1 with a message that has these words, and with no stack trace. */
  async fails(line, words, options) {
    const result = await this.start(line, options);
    expect(result.exitCode, `calmjs ${line}\n${result.stderr}`).toBe(1);
    for (const word of words) expect(result.stderr).toContain(word);
    expect(result.stderr).not.toMatch(/\n\s+at |unexpected failure/);
    return result;
  }

  async view(line) {
    return JSON.parse((await this.ok(line)).stdout);
  }
}

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  box: async ({}, use) => {
    const box = new Sandbox();
    await use(box);
    await box.stop();
    box.remove();
  },
});

/** Waits for something that another process brings about. */
export const eventually = (check) => expect.poll(check, { timeout: 60_000, interval: 50 });
