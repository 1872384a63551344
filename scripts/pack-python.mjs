// Writes the wheels of calmjs-runtime, and of calmjs-bridge with the command line inside it.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ensureVenv, installAndBuild, programIn, ROOT, run } from './setup.mjs';

const manifestIn = (folder) => JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));

/** The installed folders of the runtime dependencies. Optional ones are native, and left out. */
function runtimeFolders() {
  const folders = new Set([ROOT]);
  for (const folder of folders) {
    for (const name of Object.keys(manifestIn(folder).dependencies ?? {})) {
      let from = folder;
      while (!existsSync(path.join(from, 'node_modules', name))) {
        if (from === path.dirname(from)) throw new Error(`${name} is not installed; run npm ci`);
        from = path.dirname(from);
      }
      folders.add(path.join(from, 'node_modules', name));
    }
  }
  folders.delete(ROOT);
  return folders;
}

const UNUSED =
  /(\.(map|d\.[cm]?ts|py|pyc)|(readme|changelog|history)\.md|^node_modules|^__pycache__)$/i;
const copy = (from, to) =>
  cpSync(from, to, {
    recursive: true,
    filter: (file) => file === from || !UNUSED.test(path.basename(file)),
  });

function stageCommandLine(target) {
  for (const name of ['bin', 'dist']) {
    copy(path.join(ROOT, 'packages/cli', name), path.join(target, name));
  }
  writeFileSync(path.join(target, 'package.json'), '{ "type": "module" }\n');
  for (const folder of runtimeFolders()) {
    // esbuild's WebAssembly build gives the same output, and lets one wheel serve every platform.
    const source = path.basename(folder) === 'esbuild' ? `${folder}-wasm` : folder;
    copy(source, path.join(target, path.relative(ROOT, folder)));
  }
}

installAndBuild();
const python = programIn(ensureVenv(path.join(ROOT, '.cache/pack'), ['hatchling>=1.27']), 'python');
const stages = mkdtempSync(path.join(tmpdir(), 'calmjs-wheel-'));
process.on('exit', () => rmSync(stages, { recursive: true, force: true }));
const dist = path.join(ROOT, 'dist');
mkdirSync(dist, { recursive: true });
for (const name of ['python-runtime', 'python']) {
  const [project, stage] = [path.join(ROOT, 'packages', name), path.join(stages, name)];
  cpSync(path.join(project, 'src'), path.join(stage, 'src'), {
    recursive: true,
    filter: (file) => !file.endsWith('__pycache__'),
  });
  cpSync(path.join(project, 'pyproject.toml'), path.join(stage, 'pyproject.toml'));
  cpSync(path.join(ROOT, 'LICENSE'), path.join(stage, 'LICENSE'));
  if (name === 'python') stageCommandLine(path.join(stage, 'src/calmjs_bridge/_cli'));
  run(python, ['-m', 'hatchling', 'build', '--target', 'wheel', '--directory', dist], {
    cwd: stage,
  });
}
