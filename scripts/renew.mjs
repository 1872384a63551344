// Locks the tests and the example to the newest releases on npm and PyPI. Run `npm test` afterwards.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { CONSTRAINTS_FILE, DATE_FILE, lockingVariables } from './locked-versions.mjs';
import { ensureTools, npm, programIn, ROOT, run } from './setup.mjs';

// Midnight, since a mirror can take some hours to show a release.
const today = new Date().toISOString().slice(0, 10);
writeFileSync(DATE_FILE, `${today}T00:00:00Z\n`);
Object.assign(process.env, lockingVariables(), { UV_NATIVE_TLS: 'true' });

run(programIn(ensureTools(), 'uv'), [
  ...['pip', 'compile', 'locks/constraints.in', '--output-file', CONSTRAINTS_FILE],
  ...['--upgrade', '--universal', '--python-version', '3.9'],
  ...['--quiet', '--no-header', '--no-annotate'],
]);

const site = path.join(ROOT, 'fixtures/example-site');
npm(['update', '--package-lock-only', '--omit-lockfile-registry-resolved'], { cwd: site });
