// Compiles the workspace package in the current folder; tsc alone would leave removed files behind.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

rmSync('dist', { recursive: true, force: true });
const tsc = fileURLToPath(new URL('../node_modules/typescript/bin/tsc', import.meta.url));
process.exit(spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status ?? 1);
