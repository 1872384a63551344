// Writes the bridge's wheel for this machine. Its build backend runs this in a fresh clone.
//   node scripts/pack-bridge.mjs PYTHON FOLDER
import { thisPlatform } from './pack/platforms.mjs';
import { buildBridgeWheel } from './pack/wheels.mjs';
import { installAndBuild } from './setup.mjs';

const [python, target] = process.argv.slice(2);
installAndBuild();
buildBridgeWheel(python, target, thisPlatform());
