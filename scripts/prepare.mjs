// npm runs this for `npm ci`, `npm pack` and an install from git.
import { existsSync } from 'node:fs';
import { npm, run } from './setup.mjs';

// stdout is for the name of the tarball.
const stdio = ['inherit', 2, 2];
if (!existsSync('node_modules/turbo')) npm(['ci', '--include=dev', '--ignore-scripts'], { stdio });
run(process.execPath, ['scripts/turbo.mjs', 'build'], { stdio });
