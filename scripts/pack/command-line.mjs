// Lays out the command line and its npm packages as a wheel carries them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { npm, ROOT } from '../setup.mjs';

const { packages: LOCKED } = JSON.parse(readFileSync(path.join(ROOT, 'package-lock.json'), 'utf8'));
const DOWNLOADS = path.join(ROOT, '.cache/pack-downloads');
// Its JavaScript is inside the command line's bundle, which looks only for its version.
const BUNDLED = 'node_modules/sass-embedded';
const UNUSED =
  /(\.(map|d\.[cm]?ts|py|pyc)|(readme|changelog|history)\.md|^node_modules|^__pycache__)$/i;

const nameOf = (folder) => folder.split('node_modules/').at(-1);

function locate(name, from) {
  for (let folder = from || '.'; ; folder = path.posix.dirname(folder)) {
    const candidate = path.posix.join(folder, 'node_modules', name);
    if (candidate in LOCKED) return candidate;
    if (folder === '.') throw new Error(`package-lock.json lacks ${name}; run npm install`);
  }
}

function isFor(platform, folder) {
  const { os, cpu, libc = folder.includes('musl') ? 'musl' : platform.libc } = LOCKED[folder];
  const has = (values, value) => [values].flat().includes(value);
  return has(os, platform.os) && has(cpu, platform.cpu) && has(libc, platform.libc);
}

/** Without a platform, the optional packages, which are the native ones, are left out. */
function runtimeFolders(platform) {
  const folders = new Set(['']);
  for (const folder of folders) {
    const found = (names) => Object.keys(names ?? {}).map((name) => locate(name, folder));
    const { dependencies, optionalDependencies } = LOCKED[folder];
    const required = folder === BUNDLED ? [] : found(dependencies);
    const optional = platform ? found(optionalDependencies) : [];
    const wanted = optional.filter((it) => folder === '' || isFor(platform, it));
    for (const it of [...required, ...wanted]) folders.add(it);
  }
  folders.delete('');
  return [...folders];
}

/** The folder of a package that npm does not install on this machine. */
function download(folder, python) {
  const { version, integrity } = LOCKED[folder];
  const spec = `${nameOf(folder)}@${version}`;
  const kept = path.join(DOWNLOADS, spec);
  if (existsSync(kept)) return kept;
  const work = `${kept}.part`;
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  npm(['pack', spec, '--prefer-offline', '--loglevel=error', '--pack-destination', work]);
  const tarball = path.join(work, readdirSync(work)[0]);
  const digest = createHash('sha512').update(readFileSync(tarball)).digest('base64');
  if (integrity !== `sha512-${digest}`) {
    throw new Error(`${spec} is not as package-lock.json describes it`);
  }
  execFileSync(python, ['-W', 'ignore', '-m', 'tarfile', '--extract', tarball, work]);
  renameSync(path.join(work, 'package'), kept);
  rmSync(work, { recursive: true });
  return kept;
}

function copy(from, to, isKept = (name) => !UNUSED.test(name)) {
  const filter = (file) => file === from || isKept(path.basename(file));
  cpSync(from, to, { recursive: true, filter });
}

/** Gives the files of the packages that are made for `platform` alone. */
export function stageCommandLine(target, platform, python) {
  for (const name of ['bin', 'dist']) {
    copy(path.join(ROOT, 'packages/cli', name), path.join(target, name));
  }
  writeFileSync(path.join(target, 'package.json'), '{ "type": "module" }\n');
  const folders = runtimeFolders(platform);
  for (const folder of folders) {
    // esbuild's WebAssembly build gives the same output, and lets one wheel serve every platform.
    const suffix = !platform && nameOf(folder) === 'esbuild' ? '-wasm' : '';
    const installed = path.join(ROOT, folder + suffix);
    const source = existsSync(installed) ? installed : download(folder + suffix, python);
    const isKept = {
      [BUNDLED]: (name) => /^(package\.json|license)/i.test(name),
      // Its install script may have put this machine's binary into bin/.
      'node_modules/esbuild': platform && ((name) => name !== 'bin' && !UNUSED.test(name)),
    }[folder];
    copy(source, path.join(target, folder), isKept);
  }
  return folders
    .filter((folder) => LOCKED[folder].os)
    .flatMap((folder) =>
      readdirSync(path.join(target, folder), { recursive: true, withFileTypes: true }),
    )
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
}
