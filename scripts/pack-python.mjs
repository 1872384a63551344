// Writes into dist/ the wheel of calmjs-runtime, those of calmjs-bridge with the command line
// inside (a pure one, and one for this platform or with --all for each), and the stand-ins.
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { stageCommandLine } from './pack/command-line.mjs';
import { declareLicenses } from './pack/licenses.mjs';
import { PLATFORMS, platformTag, thisPlatform } from './pack/platforms.mjs';
import { ensureVenv, installAndBuild, programIn, ROOT, run } from './setup.mjs';

function refuse(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

const flags = process.argv.slice(2);
if (flags.some((flag) => flag !== '--all')) refuse('usage: npm run pack:python [-- --all]');
if (flags.length > 0 && process.platform === 'win32') {
  refuse('--all needs Linux or macOS: files on Windows cannot be marked as executable');
}
const platforms = flags.length > 0 ? PLATFORMS : [thisPlatform()].filter(Boolean);

installAndBuild();
const python = programIn(ensureVenv(path.join(ROOT, '.cache/pack'), ['hatchling>=1.27']), 'python');
const temporary = mkdtempSync(path.join(tmpdir(), 'calmjs-wheel-'));
process.on('exit', () => rmSync(temporary, { recursive: true, force: true }));
const [stage, built] = ['stage', 'built'].map((name) => path.join(temporary, name));

function buildWheel(folder, complete = () => {}) {
  rmSync(stage, { recursive: true, force: true });
  for (const name of ['src', 'pyproject.toml', 'README.md']) {
    cpSync(path.join(ROOT, 'packages', folder, name), path.join(stage, name), {
      recursive: true,
      filter: (file) => !file.endsWith('__pycache__'),
    });
  }
  cpSync(path.join(ROOT, 'LICENSE'), path.join(stage, 'LICENSE'));
  complete();
  run(python, ['-m', 'hatchling', 'build', '--target', 'wheel', '--directory', built], {
    cwd: stage,
    env: { ...process.env, HATCH_QUIET: '1' },
  });
}

function addCommandLine(platform) {
  const commandLine = path.join(stage, 'src/calmjs_bridge/_cli');
  const binaries = stageCommandLine(commandLine, platform, python);
  declareLicenses(stage, commandLine, python);
  if (!platform) return;
  cpSync(path.join(ROOT, 'scripts/pack/hatch_build.py'), path.join(stage, 'hatch_build.py'));
  appendFileSync(
    path.join(stage, 'pyproject.toml'),
    `\n[tool.hatch.build.hooks.custom]\nplatform = "${platformTag(platform, binaries)}"\n`,
  );
}

buildWheel('python-runtime');
for (const platform of [undefined, ...platforms]) {
  buildWheel('python', () => addCommandLine(platform));
}
run(python, ['scripts/pack/stand_ins.py', path.join(built, 'stand-ins')]);

const dist = path.join(ROOT, 'dist');
mkdirSync(dist, { recursive: true });
// An installer would prefer an earlier run's platform wheel to this run's pure one.
for (const name of readdirSync(dist).filter((it) => /^calmjs_bridge-.*\.whl$/.test(it))) {
  rmSync(path.join(dist, name));
}
cpSync(built, dist, { recursive: true });
for (const name of readdirSync(built)) console.log(path.join('dist', name));
