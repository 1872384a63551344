// npm runs this for `npm ci`, `npm pack` and an install from git.
import { existsSync } from 'node:fs';
import { npm, run } from './setup.mjs';

// stdout is for the name of the tarball.
const stdio = ['inherit', 2, 2];
// A fresh clone has no tools yet, and neither has the one that a global install from git makes.
if (!existsSync('node_modules/turbo')) {
  const settings = /^npm_config_(global|location|prefix|dry_run)$/i;
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !settings.test(name)),
  );
  npm(['ci', '--include=dev', '--ignore-scripts'], { stdio, env });
}
run(process.execPath, ['scripts/turbo.mjs', 'build'], { stdio });
