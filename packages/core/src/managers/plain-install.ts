// The installs of `calmjs npm`, `calmjs yarn`, `calmjs pnpm` and `calmjs bower`.
import { CalmjsError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import {
  installingIn,
  isMarkedAsFailed,
  markingFailure,
  removePackages,
} from './failed-installs.js';
import { runInstallScripts } from './install-scripts.js';
import { listInstalled } from './installed-packages.js';
import type { InstallMode, PackageManager } from './manager.js';
import { npmProjectIn } from './npm-project.js';
import { majorVersion, type Program, runManager } from './run-manager.js';

export interface PlainInstall {
  readonly cwd: string;
  readonly mode: InstallMode | undefined;
  readonly extraArguments: readonly string[];
  readonly log: Logger;
}

/** With one of these, the user asks for an install that runs no script at all. */
const WITHOUT_SCRIPTS = /^--(ignore-scripts|mode=skip-build)(=true)?$/;
/** With one of these, node_modules stays as it is. */
const WITHOUT_PACKAGES = /^--(dry-run|(package-lock|lockfile)-only|mode=update-lockfile)(=true)?$/;

async function runShown(
  program: Program,
  args: readonly string[],
  cwd: string,
  env?: Readonly<Record<string, string>>,
): Promise<void> {
  const { failure } = await runManager(program, args, { cwd, env, isShown: true });
  if (!failure) return;
  throw new CalmjsError(`${program.name} ${args[0]} failed with ${failure}`, {
    hint: `See what ${program.name} says above; calmjs why NAME PACKAGE shows who declared a dependency.`,
  });
}

/** Makes sure that the manager runs, and gives the function that installs with it. */
export async function preparePlainInstall(
  manager: PackageManager,
  { cwd, mode, extraArguments, log }: PlainInstall,
): Promise<() => Promise<void>> {
  const major = await majorVersion(manager, cwd);
  return async () => {
    const project = await npmProjectIn(cwd, manager);
    const driver = await manager.driver(major, project);
    const env = { ...driver.env, ...installingIn(project.installFolder) };
    const args = [...driver.plainInstall(mode), ...extraArguments];
    const isAsked = (flag: RegExp): boolean => extraArguments.some((item) => flag.test(item));
    if (isAsked(WITHOUT_PACKAGES)) return runShown(manager, args, cwd, env);
    if (isMarkedAsFailed(project)) removePackages(project);
    await markingFailure(project, async () => {
      await runShown(manager, args, cwd, env);
      if (isAsked(WITHOUT_SCRIPTS)) return;
      await runInstallScripts(listInstalled(project), { project, driver, env, log });
    });
  };
}

const BOWER: Program = { name: 'bower', howToGet: 'Run npm install --global bower.' };

export async function prepareBowerInstall(options: PlainInstall): Promise<() => Promise<void>> {
  const { cwd, mode, extraArguments } = options;
  await majorVersion(BOWER, cwd);
  const flags = mode === 'production' ? ['--production'] : [];
  return () => runShown(BOWER, ['install', ...flags, ...extraArguments], cwd);
}
