// Builds our two Python packages, each from a copy of its folder. `python` has hatchling.
import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ROOT, run } from '../setup.mjs';
import { stageCommandLine } from './command-line.mjs';
import { declareLicenses } from './licenses.mjs';
import { platformTag } from './platforms.mjs';

/** A folder that is removed when this program ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'calmjs-wheel-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function stagePackage(folder) {
  const stage = temporaryFolder();
  for (const name of ['src', 'pyproject.toml', 'README.md']) {
    cpSync(path.join(ROOT, 'packages', folder, name), path.join(stage, name), {
      recursive: true,
      filter: (file) => !file.endsWith('__pycache__'),
    });
  }
  cpSync(path.join(ROOT, 'LICENSE'), path.join(stage, 'LICENSE'));
  return stage;
}

function buildWheel(stage, python, target) {
  run(python, ['-m', 'hatchling', 'build', '--target', 'wheel', '--directory', target], {
    cwd: stage,
    env: { ...process.env, HATCH_QUIET: '1' },
  });
  rmSync(stage, { recursive: true });
}

export function buildRuntimeWheel(python, target) {
  buildWheel(stagePackage('python-runtime'), python, target);
}

/** The bridge with the command line inside. Without a platform, it has no native code. */
export function buildBridgeWheel(python, target, platform) {
  const stage = stagePackage('python');
  const commandLine = path.join(stage, 'src/calmjs_bridge/_cli');
  const binaries = stageCommandLine(commandLine, platform, python);
  declareLicenses(stage, commandLine, python);
  if (platform) {
    cpSync(path.join(ROOT, 'scripts/pack/hatch_build.py'), path.join(stage, 'hatch_build.py'));
    appendFileSync(
      path.join(stage, 'pyproject.toml'),
      `\n[tool.hatch.build.hooks.custom]\nplatform = "${platformTag(platform, binaries)}"\n`,
    );
  }
  buildWheel(stage, python, target);
}
