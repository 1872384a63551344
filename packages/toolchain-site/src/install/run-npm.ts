import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type Logger } from '@calmjs/core';
import { isFile } from '@calmjs/core/internal/files';
import { OWN_FOLDER } from '@calmjs/core/internal/graph';
import { NPM, runManager } from '@calmjs/core/internal/manifest';

const ALWAYS = [
  // The lock file is shared between machines that use different mirrors.
  '--omit-lockfile-registry-resolved',
  '--lockfile-version=3',
  '--package-lock',
  '--include=dev',
  '--include=optional',
  // A linked folder's own dependencies would not be installed.
  '--install-links',
  '--no-audit',
  '--no-fund',
  '--no-update-notifier',
  '--no-color',
  '--loglevel=warn',
  // By default npm waits more than a minute before it admits that there is no network.
  '--fetch-retry-mintimeout=500',
  '--fetch-retry-maxtimeout=3000',
];

const NO_NETWORK =
  /\bcode (ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ECONNRESET|ETIMEDOUT|ENETUNREACH|ENOTCACHED)/;
const CHATTER =
  /complete log|log files|^(code|errno|syscall) |^\s*at |^\s*$|^\s*(\w+: .*|\}.*)$(?<!found.*)/i;

function failure(stderr: string, what: string): CalmjsError {
  const lines = stderr
    .split('\n')
    .flatMap((line) => /^npm (?:error|ERR!) ?(.*)/.exec(line)?.[1] ?? []);
  if (NO_NETWORK.test(stderr)) {
    const reason = lines.find((line) => /request to|network/.test(line)) ?? lines[0];
    return new CalmjsError(`cannot install ${what}: npm cannot reach its registry: ${reason}`, {
      hint: 'Check the network and .npmrc. Once they are installed, builds need no network.',
    });
  }
  const told = /ERESOLVE/.test(stderr)
    ? lines.filter(Boolean)
    : lines.filter((line) => !CHATTER.test(line));
  const shown = told.slice(0, 16).join('\n  ') || stderr.trim();
  return new CalmjsError(`npm could not install ${what}:\n  ${shown}`, {
    hint: /ENOSPC/.test(stderr)
      ? 'Free some space and run the command again.'
      : 'calmjs why NAME shows who declared a dependency.',
  });
}

export const npmrcFiles = (root: string): string[] =>
  [root, path.join(root, OWN_FOLDER)].map((folder) => path.join(folder, '.npmrc'));

interface NpmRun {
  /** A folder of calmjs's own. */
  readonly cwd: string;
  /** The project whose .npmrc counts. */
  readonly root: string;
  /** For messages. */
  readonly what: string;
  readonly log: Logger;
}

export async function runNpm(
  args: readonly string[],
  { cwd, root, what, log }: NpmRun,
): Promise<void> {
  const npmrc = path.join(cwd, '.npmrc');
  const settings = npmrcFiles(root)
    .filter(isFile)
    .map((file) => readFileSync(file, 'utf8'))
    .join('\n')
    // npm reads this path from the folder in which it runs.
    .replace(/^(\s*cafile\s*=\s*)(?=[\w.])(?![A-Z]:)/gim, (key) => `${key}${root}${path.sep}`);
  writeFileSync(npmrc, settings, { mode: 0o600 });
  try {
    const result = await runManager(NPM, [...args, ...ALWAYS], { cwd });
    if (result.failure) throw failure(result.stderr || result.failure, what);
    if (result.stderr) log.info(result.stderr);
  } finally {
    rmSync(npmrc, { force: true });
  }
}
