// Real package managers, for a sandbox's PATH.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { inject } from 'vitest';
import { ROOT } from './sandbox.js';

/** A file of an npm package that the first test to need it installs. It is kept from run to run. */
async function fileOf(name, version, file) {
  const folder = path.join(homedir(), '.cache/calmjs-tests', `${path.basename(name)}-${version}`);
  if (!existsSync(folder)) {
    mkdirSync(path.dirname(folder), { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    await execa('npm', ['install', '--prefix', draft, '--ignore-scripts', `${name}@${version}`]);
    if (!existsSync(folder)) renameSync(draft, folder);
    rmSync(draft, { recursive: true, force: true });
  }
  return path.join(folder, 'node_modules', name, file);
}

const otherNpm = (version) => fileOf('npm', version, 'bin/npm-cli.js');
const { platform, arch } = process;

const SCRIPTS = {
  'npm 10': () => otherNpm('10.9.11'),
  'npm 11': () => otherNpm('11.19.1'),
  'npm 12': () => otherNpm('12.2.3'),
  'yarn 1': () => path.join(ROOT, 'node_modules/yarn/bin/yarn.js'),
  'yarn 4': () => path.join(inject('shared'), 'node_modules/@yarnpkg/cli-dist/bin/yarn.js'),
  'pnpm 10': () => path.join(ROOT, 'node_modules/pnpm/bin/pnpm.cjs'),
  'pnpm 12': () => fileOf(`@pnpm/exe.${platform}-${arch}`, '12.31.0', 'pnpm'),
  bun: () => fileOf(`@oven/bun-${platform}-${arch.replace('arm', 'aarch')}`, '1.5.0', 'bin/bun'),
};

/** Puts one such as `yarn 4` first on PATH, or leaves `npm` as it is. Gives a function that runs it. */
export async function useManager(box, manager) {
  const [name] = manager.split(' ');
  if (SCRIPTS[manager]) {
    const bin = mkdtempSync(path.join(box.root, 'bin-'));
    symlinkSync(await SCRIPTS[manager](), path.join(bin, name));
    box.env.PATH = [bin, box.env.PATH ?? process.env.PATH].join(path.delimiter);
  }
  Object.assign(box.env, {
    YARN_CACHE_FOLDER: path.join(box.root, 'yarn-cache'),
    YARN_GLOBAL_FOLDER: path.join(box.root, 'yarn'),
    BUN_INSTALL_CACHE_DIR: path.join(box.root, 'bun-cache'),
    XDG_CACHE_HOME: path.join(box.root, 'cache'),
    XDG_DATA_HOME: path.join(box.root, 'data'),
    XDG_STATE_HOME: path.join(box.root, 'state'),
  });
  // Under CI, Yarn and pnpm would refuse to write the lock file that a test starts from.
  const env = () => ({ ...box.env, CI: undefined, YARN_ENABLE_IMMUTABLE_INSTALLS: 'false' });
  return (line, folder = '.') =>
    execa(name, line.split(' '), { cwd: box.path(folder), env: env() });
}

/** The files in which a package manager looks for its registries. */
export function registrySettings(manager, origin, scopes = {}) {
  const entries = Object.entries(scopes);
  if (manager === 'yarn 4') {
    const npmScopes = Object.fromEntries(
      entries.map(([scope, url]) => [scope, { npmRegistryServer: url }]),
    );
    return {
      '.yarnrc.yml': {
        npmRegistryServer: origin,
        npmScopes,
        unsafeHttpWhitelist: ['127.0.0.1'],
        enableTelemetry: false,
      },
    };
  }
  if (manager === 'bun') {
    const lines = entries.map(([scope, url]) => `${scope} = "${url}/"\n`).join('');
    return { 'bunfig.toml': `[install]\nregistry = "${origin}/"\n[install.scopes]\n${lines}` };
  }
  const all = [['registry', origin], ...entries.map(([scope, url]) => [`@${scope}:registry`, url])];
  return manager === 'yarn 1'
    ? {
        '.yarnrc': `disable-self-update-check true\n${all.map(([key, url]) => `"${key}" "${url}/"\n`).join('')}`,
      }
    : {
        '.npmrc': `update-notifier=false\n${all.map(([key, url]) => `${key}=${url}/\n`).join('')}`,
      };
}

export function freshClone(box, ...more) {
  for (const name of ['.calmjs', 'node_modules', 'frontend/node_modules', 'build', ...more])
    rmSync(box.path(name), { recursive: true, force: true });
}

/** What the entry `home` leaves in `globalThis.v`. */
export async function builtValue(box) {
  const { file } = box.json('build/calmjs/manifest.json').home;
  const program = `${box.read(`build/calmjs/${file}`)}\n;console.log(JSON.stringify(globalThis.v));`;
  const input = `globalThis.self = globalThis;${program}`;
  return JSON.parse((await execa(process.execPath, ['--input-type=module'], { input })).stdout);
}

/** An entry that lists what these modules export. */
export const entryOf = (...names) => ({
  'entries/home.js': `${names.map((name, index) => `import v${index} from '${name}';`).join('')}
    globalThis.v = [${names.map((_, index) => `v${index}`)}];`,
});

/** Harmless install scripts that note their package's name, and the names that have been noted. */
export function notingScripts(box) {
  const file = path.join(box.root, 'ran');
  box.env.NOTES = file;
  return {
    scripts: (name, event = 'postinstall') => ({
      scripts: { [event]: `echo ${name} >> "$NOTES"` },
    }),
    ran: () =>
      existsSync(file) ? [...new Set(readFileSync(file, 'utf8').trim().split('\n'))].sort() : [],
  };
}

/** Calls `change` on the value of a package.json, and saves it. */
export function editManifest(box, change, file = 'package.json') {
  const manifest = box.json(file);
  change(manifest);
  box.write({ [file]: manifest });
}

/** A calmjs-lock.json whose root asks for `dependencies`, with these entries. */
export const legacyLock = (dependencies, entries, more = {}) => ({
  name: 'calmjs-site',
  lockfileVersion: 3,
  ...more,
  packages: {
    '': { name: 'calmjs-site', dependencies },
    ...Object.fromEntries(
      Object.entries(entries).map(([key, entry]) => [`node_modules/${key}`, entry]),
    ),
  },
});
