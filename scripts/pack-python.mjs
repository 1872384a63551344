// Writes into dist/ the wheel of calmjs-runtime, those of calmjs-bridge with the command line
// inside (a pure one, and one for this platform or with --all for each), and the stand-ins.
import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { PLATFORMS, thisPlatform } from './pack/platforms.mjs';
import { buildBridgeWheel, buildRuntimeWheel, temporaryFolder } from './pack/wheels.mjs';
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
const built = temporaryFolder();

buildRuntimeWheel(python, built);
for (const platform of [undefined, ...platforms]) buildBridgeWheel(python, built, platform);
run(python, ['scripts/pack/stand_ins.py', path.join(built, 'stand-ins')]);

const dist = path.join(ROOT, 'dist');
mkdirSync(dist, { recursive: true });
// An installer would prefer an earlier run's platform wheel to this run's pure one.
for (const name of readdirSync(dist).filter((it) => /^calmjs_bridge-.*\.whl$/.test(it))) {
  rmSync(path.join(dist, name));
}
cpSync(built, dist, { recursive: true });
for (const name of readdirSync(built)) console.log(path.join('dist', name));
