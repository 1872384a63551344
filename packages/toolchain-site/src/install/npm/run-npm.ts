import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type Logger } from '@calmjs/core';
import { NPM, runManager } from '@calmjs/core/internal/manifest';
import { onExit } from 'signal-exit';
import { QUIET, REALLY_INSTALL } from '../own/own-managers.js';
import type { NpmSettings } from './npm-settings.js';

const IN_PRIVATE_FOLDER = [
  // The lock file is shared between machines that use different mirrors.
  '--omit-lockfile-registry-resolved',
  '--lockfile-version=3',
  '--package-lock',
  '--no-package-lock-only',
  '--save',
  '--include=optional',
  // A linked folder's own dependencies would not be installed.
  '--install-links',
];

export const NO_NETWORK =
  /\bcode (ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ECONNRESET|ETIMEDOUT|ENETUNREACH|ENOTCACHED)/;
const CHATTER =
  /complete log|log files|^(code|errno|syscall) |^\s*at |^\s*$|^\s*(\w+: .*|\}.*)$(?<!found.*)/i;

function adviceOn(stderr: string): string {
  if (/ENOSPC/.test(stderr)) return 'Free some space and run the command again.';
  const why = 'calmjs why NAME shows who declared a dependency.';
  // That is how npm reports a peer for whose range the registry has no version.
  const absent = /Found: (\S+)@undefined/.exec(stderr)?.[1];
  if (absent)
    return `No version of ${absent} fits its range. calmjs why ${absent} shows who declared it.`;
  if (/ERESOLVE/.test(stderr))
    return `${why} To accept the conflict, add legacy-peer-deps=true to the project's .npmrc.`;
  const kind = /\bcode EALLOW(GIT|REMOTE|FILE|DIRECTORY)\b/.exec(stderr)?.[1]?.toLowerCase();
  return kind ? `${why} If you trust it, add allow-${kind}=all to the project's .npmrc.` : why;
}

export function npmFailure(stderr: string, what: string): CalmjsError {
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
    ? lines.filter(
        (line) =>
          !/^$|^Fix the upstream|^this command|^to accept|full report|_logs|complete log/.test(
            line,
          ),
      )
    : lines.filter((line) => !CHATTER.test(line));
  const shown = told.slice(0, 16).join('\n  ') || stderr.trim();
  return new CalmjsError(`npm could not install ${what}:\n  ${shown}`, { hint: adviceOn(stderr) });
}

export interface NpmRun {
  readonly cwd: string;
  /** For a folder of calmjs's own, the project's settings. */
  readonly settings?: NpmSettings;
  readonly env?: Readonly<Record<string, string>>;
  /** For messages. */
  readonly what: string;
  readonly log: Logger;
}

/** Gives what npm prints. The flags among `args` outrank the usual ones. */
export async function runNpm(
  [command = '', ...args]: readonly string[],
  { cwd, settings, env, what, log }: NpmRun,
): Promise<string> {
  const npmrc = path.join(cwd, '.npmrc');
  // It may hold tokens.
  const removeSettings = (): void => settings && rmSync(npmrc, { force: true });
  const forget = onExit(removeSettings);
  try {
    if (settings) {
      const { default: ini } = await import('ini');
      writeFileSync(npmrc, ini.stringify(settings), { mode: 0o600 });
    }
    const usual = [...REALLY_INSTALL, ...QUIET, ...(settings ? IN_PRIVATE_FOLDER : [])];
    const { failure, stdout, stderr } = await runManager(NPM, [command, ...usual, ...args], {
      cwd,
      env,
    });
    if (failure) throw npmFailure(stderr || failure, what);
    if (stderr) log.info(stderr);
    return stdout;
  } finally {
    removeSettings();
    forget();
  }
}
