import { CalmjsError } from '../base/errors.js';
import { removeEditorLinks } from './editor-links.js';

export type InstallMode = 'production' | 'development';

export interface PackageManager {
  readonly name: string;
  readonly file: 'package.json' | 'bower.json';
  readonly howToGet: string;
  installArguments(major: number, mode: InstallMode | undefined): string[];
}

function install(mode: InstallMode | undefined, production: string, development?: string) {
  const flag = mode && { production, development }[mode];
  return flag ? ['install', flag] : ['install'];
}

export const PACKAGE_MANAGERS: readonly PackageManager[] = [
  {
    name: 'npm',
    file: 'package.json',
    howToGet: 'npm comes with Node.js: install that, and put it on PATH.',
    installArguments: (major, mode) =>
      major < 7
        ? install(mode, '--production=true', '--production=false')
        : install(mode, '--omit=dev', '--include=dev'),
  },
  {
    name: 'yarn',
    file: 'package.json',
    howToGet: 'Run npm install --global yarn, or use calmjs npm.',
    installArguments(major, mode) {
      if (major < 2) return install(mode, '--production=true', '--production=false');
      return mode === 'production' ? ['workspaces', 'focus', '--production'] : ['install'];
    },
  },
  {
    name: 'pnpm',
    file: 'package.json',
    howToGet: 'Run npm install --global pnpm, or use calmjs npm.',
    // Under CI pnpm would refuse the manifest that was just generated. Its --dev means "only".
    installArguments: (major, mode) => [
      ...install(mode, '--prod', major < 11 ? '--prod=false' : undefined),
      '--config.frozen-lockfile=false',
    ],
  },
  {
    name: 'bower',
    file: 'bower.json',
    howToGet: 'Run npm install --global bower.',
    installArguments: (_, mode) => install(mode, '--production'),
  },
];

interface InstallOptions {
  readonly cwd: string;
  readonly mode: InstallMode | undefined;
  readonly extraArguments: readonly string[];
}

/**
 * Yarn 2+ makes no node_modules unless it is told to, and under CI it refuses to write the lock
 * file of a manifest that was just generated. Its `pnpm` linker does make one, and is left alone.
 */
async function modernYarnSettings(
  run: (file: string, args: string[]) => Promise<{ stdout?: unknown }>,
): Promise<Record<string, string>> {
  const { stdout: linker } = await run('yarn', ['config', 'get', 'nodeLinker']);
  return {
    YARN_NODE_LINKER: linker === 'pnpm' ? linker : 'node-modules',
    YARN_ENABLE_IMMUTABLE_INSTALLS: process.env.YARN_ENABLE_IMMUTABLE_INSTALLS ?? 'false',
  };
}

/** Makes sure that the manager runs, and gives the function that installs with it. */
export async function prepareInstall(
  manager: PackageManager,
  { cwd, mode, extraArguments }: InstallOptions,
): Promise<() => Promise<void>> {
  const { execa } = await import('execa');
  const { name } = manager;
  // The others may be installed in the working directory's node_modules.
  const run = execa({ cwd, reject: false, preferLocal: name !== 'npm' });
  const probe = await run(name, ['--version'], { stdin: 'ignore' });
  if (probe.failed) {
    const reason =
      probe.code === 'ENOENT' ? 'it is not on PATH' : probe.stderr || probe.shortMessage;
    throw new CalmjsError(`cannot run ${name}: ${reason}`, { hint: manager.howToGet });
  }
  const major = Number.parseInt(probe.stdout, 10);
  const args = [...manager.installArguments(major, mode), ...extraArguments];
  const env = name === 'yarn' && major >= 2 ? await modernYarnSettings(run) : {};
  return async () => {
    if (manager.file === 'package.json') removeEditorLinks(cwd);
    // The manager's report is a message, not data, so it goes to stderr.
    const result = await run(name, args, { env, stdio: ['inherit', 2, 2] });
    if (!result.failed) return;
    const ending = result.signal ?? `exit code ${result.exitCode}`;
    throw new CalmjsError(`${name} ${args[0]} failed with ${ending}`, {
      hint: `See what ${name} says above; calmjs why NAME PACKAGE shows who declared a dependency.`,
    });
  };
}
