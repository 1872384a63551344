import { CalmjsError } from '../base/errors.js';
import { removeEditorLinks } from './editor-links.js';
import { askManager, majorVersion, type Program, runManager } from './run-manager.js';

export type InstallMode = 'production' | 'development';

export interface PackageManager extends Program {
  readonly file: 'package.json' | 'bower.json';
  installArguments(major: number, mode: InstallMode | undefined): string[];
}

function install(mode: InstallMode | undefined, production: string, development?: string) {
  const flag = mode && { production, development }[mode];
  return flag ? ['install', flag] : ['install'];
}

export const NPM: PackageManager = {
  name: 'npm',
  file: 'package.json',
  howToGet: 'npm comes with Node.js: install that, and put it on PATH.',
  installArguments: (major, mode) =>
    major < 7
      ? install(mode, '--production=true', '--production=false')
      : install(mode, '--omit=dev', '--include=dev'),
};

export const YARN: PackageManager = {
  name: 'yarn',
  file: 'package.json',
  howToGet: 'Run npm install --global yarn, or use calmjs npm.',
  installArguments(major, mode) {
    if (major < 2) return install(mode, '--production=true', '--production=false');
    return mode === 'production' ? ['workspaces', 'focus', '--production'] : ['install'];
  },
};

export const PNPM: PackageManager = {
  name: 'pnpm',
  file: 'package.json',
  howToGet: 'Run npm install --global pnpm, or use calmjs npm.',
  // Under CI pnpm would refuse the manifest that was just generated. Its --dev means "only".
  installArguments: (major, mode) => [
    ...install(mode, '--prod', major < 11 ? '--prod=false' : undefined),
    '--config.frozen-lockfile=false',
  ],
};

const BOWER: PackageManager = {
  name: 'bower',
  file: 'bower.json',
  howToGet: 'Run npm install --global bower.',
  installArguments: (_, mode) => install(mode, '--production'),
};

export const PACKAGE_MANAGERS: readonly PackageManager[] = [NPM, YARN, PNPM, BOWER];

interface InstallOptions {
  readonly cwd: string;
  readonly mode: InstallMode | undefined;
  readonly extraArguments: readonly string[];
}

/**
 * Yarn 2+ makes no node_modules unless it is told to, and under CI it refuses to write the lock
 * file of a manifest that was just generated. Its `pnpm` linker does make one, and is left alone.
 */
export async function modernYarnSettings(cwd: string): Promise<Record<string, string>> {
  const linker = await askManager(YARN, ['config', 'get', 'nodeLinker'], cwd);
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
  const { name } = manager;
  const major = await majorVersion(manager, cwd);
  const args = [...manager.installArguments(major, mode), ...extraArguments];
  const env = name === 'yarn' && major >= 2 ? await modernYarnSettings(cwd) : {};
  return async () => {
    if (manager.file === 'package.json') removeEditorLinks(cwd);
    const { failure } = await runManager(manager, args, { cwd, env, isShown: true });
    if (!failure) return;
    throw new CalmjsError(`${name} ${args[0]} failed with ${failure}`, {
      hint: `See what ${name} says above; calmjs why NAME PACKAGE shows who declared a dependency.`,
    });
  };
}
