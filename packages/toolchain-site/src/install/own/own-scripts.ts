// Makes `allowScripts` hold under a package manager that does not read it.
import { CalmjsError } from '@calmjs/core';
import { isInside } from '@calmjs/core/internal/files';
import {
  askManager,
  COPIES_KEY,
  majorVersion,
  NPM,
  PACKAGE_SECTIONS,
  sectionOf,
} from '@calmjs/core/internal/manifest';
import { mainManifest, ownManifests } from '../declared/dependencies.js';
import { entriesIn, manifestIn, readManifest } from '../declared/manifests.js';
import { splitSpec } from '../declared/overrides.js';
import type { InstallJob } from '../install-job.js';
import { restoringFiles } from '../interruptions.js';
import { onPaper } from '../npm/hidden-lock.js';
import { readLock } from '../npm/lock-file.js';
import { runNpm } from '../npm/run-npm.js';
import { refuseUnstoppableScripts, runInstallScripts } from '../scripts/install-scripts.js';
import {
  type Edge,
  edgesOf,
  fromDisk,
  fromLock,
  type TreeStart,
  walkPackages,
} from '../scripts/package-tree.js';
import { keyFor, readScriptRules, type ScriptRule, verdictOn } from '../scripts/script-policy.js';
import type { OwnInstall } from './own-installs.js';
import { type LockMode, OWN_NPM, OWN_PNPM, OWN_YARN, yarnLockRequests } from './own-managers.js';

export interface OwnRun {
  readonly job: InstallJob;
  readonly own: OwnInstall;
  readonly major: number;
  readonly lockText: string | undefined;
  readonly env: Record<string, string>;
}

/** `calmjs npm --install` copies into package.json what the Python packages ask for. */
function treeStart({ job, own: { folders } }: OwnRun): TreeStart {
  const { declared, manifests } = job.dependencies;
  const isCopy = ({ from, name, spec }: Edge): boolean => {
    if (from !== job.root) return false;
    // For packages that are named on the command line it leaves no note of that.
    if (!manifests.some(({ file }) => file === manifestIn(from)))
      return declared.get(name)?.isOwn === false;
    const copies = sectionOf(readManifest(from), COPIES_KEY);
    return (
      !declared.get(name)?.isOwn &&
      entriesIn(copies).some((copy) => copy[0] === name && copy[1] === spec)
    );
  };
  const edges = folders.flatMap((folder) =>
    edgesOf(folder, readManifest(folder), PACKAGE_SECTIONS),
  );
  const others = edges.filter(isCopy);
  return { chosen: edges.filter((edge) => !others.includes(edge)), others };
}

/** The project's rules, unless the package manager follows them all by itself. */
function unreadRules({ job, own, major }: OwnRun): ScriptRule[] | undefined {
  const rules = readScriptRules(ownManifests(job.dependencies));
  const isInRoot = rules.every(({ file }) => file === manifestIn(own.folder));
  return own.manager === OWN_NPM && major >= 12 && isInRoot ? undefined : rules;
}

/** Whether the package manager, left to itself, might run a script against the rules. */
export function mustIgnoreScripts(run: OwnRun, mode: LockMode): boolean {
  const { own, major, lockText } = run;
  const rules = unreadRules(run);
  if (!rules) return false;
  const mayRunUnasked = own.manager.runsAnyScript(major) || own.manager === OWN_YARN;
  const mayBeInstalled = ({ key }: ScriptRule): boolean =>
    mode !== 'frozen' || key.includes(':') || !!lockText?.includes(splitSpec(key)[0]);
  return (
    (mayRunUnasked && treeStart(run).others.length > 0) ||
    rules.some((rule) => !rule.allows && mayBeInstalled(rule))
  );
}

/** npm 10 prepares a repository or a folder even when it ignores scripts, so look before it installs. */
async function refuseUnderOldNpm(run: OwnRun, mode: LockMode): Promise<void> {
  const { job, own, env } = run;
  const npm = { cwd: own.folder, env, log: job.log, what: `the packages of ${own.folder}` };
  const plan = ['install', '--package-lock', '--package-lock-only', '--save', '--ignore-scripts'];
  const lock =
    mode === 'frozen'
      ? readLock(own.lockFile)
      : await restoringFiles({ always: [own.lockFile] }, async () => {
          await onPaper(own.folder, () => runNpm(plan, npm));
          return readLock(own.lockFile);
        });
  const planned = walkPackages(treeStart(run), fromLock(lock ?? {}, own.folder));
  refuseUnstoppableScripts(
    planned.filter(({ folder }) => !own.folders.includes(folder)),
    { npm, lock, rules: unreadRules(run) ?? [], approveIn: mainManifest(job.dependencies) },
  );
}

const REPOSITORY = /^(git[+:@]|(github|gitlab|bitbucket):|\w[\w-]*\/[\w.-]+(#|$))|\.git(#|$)/;

/** Yarn builds a repository as it fetches it, with the scripts that it was told to ignore. */
function refuseUnderYarn(run: OwnRun): void {
  const { chosen, others } = treeStart(run);
  const locked = yarnLockRequests(run.lockText ?? '').map(splitSpec);
  const rules = unreadRules(run) ?? [];
  for (const [name, spec = ''] of [
    ...[...chosen, ...others].map((edge) => [edge.name, edge.spec] as const),
    ...locked,
  ]) {
    if (!REPOSITORY.test(spec)) continue;
    const isChosen = !others.some((edge) => edge.name === name);
    const [names, sources] = [new Set([name]), new Set([spec])];
    const item = { folder: '', manifest: {}, names, sources, isChosen, isOptional: false };
    if (verdictOn(item, rules) ?? isChosen) continue;
    throw new CalmjsError(`Yarn cannot install ${name} from ${spec} without running its scripts`, {
      hint: `Take it from a registry, or set ${JSON.stringify(keyFor(item, run.own.folder))} to true under "allowScripts" in ${mainManifest(run.job.dependencies)}.`,
    });
  }
}

/** Stops before a package manager runs a script in spite of its flag for ignoring them. */
export async function refuseUnstoppable(run: OwnRun, mode: LockMode): Promise<void> {
  if (run.own.manager === OWN_YARN) refuseUnderYarn(run);
  if (run.own.manager === OWN_NPM && run.major < 11) await refuseUnderOldNpm(run, mode);
}

/**
 * npm runs the scripts in the stead of another package manager, which a project may insist on: by
 * `devEngines`, which only `force` passes, or by a script such as `only-allow`.
 */
async function inSteadOf({
  manager,
  folder,
  folders,
}: OwnInstall): Promise<Record<string, string>> {
  if (manager === OWN_NPM) return {};
  const version = await askManager(manager, ['--version'], folder);
  return {
    npm_config_user_agent: `${manager.name}/${version} npm/? node/${process.version} ${process.platform} ${process.arch}`,
    ...(folders.some((item) => readManifest(item).devEngines) && { npm_config_force: 'true' }),
  };
}

/** What the project has approved in pnpm's own settings. */
function pnpmRules({ manager, folder, manifest, pnpmSettings = {} }: OwnInstall): ScriptRule[] {
  return (manager === OWN_PNPM ? [sectionOf(manifest, 'pnpm'), pnpmSettings] : [])
    .flatMap((table) => [
      ...[table.onlyBuiltDependencies ?? []].flat().map((key) => [key, true] as const),
      ...Object.entries(sectionOf(table, 'allowBuilds')),
    ])
    .map(([key, allows]) => ({
      key: String(key),
      allows: allows === true,
      file: manifestIn(folder),
    }));
}

/** Runs the scripts that may run, and that the package manager has not. */
export async function runRemainingScripts(run: OwnRun, wereIgnored: boolean): Promise<void> {
  const { job, own, major, env } = run;
  const { folder, folders, manager, lockFile } = own;
  const rules = unreadRules(run) ?? [];
  if (!wereIgnored && (manager.runsAnyScript(major) || rules.length === 0)) return;
  const isClassicYarn = manager === OWN_YARN && major < 2;
  if (
    isClassicYarn &&
    (await askManager(manager, ['config', 'get', 'ignore-scripts'], folder)) === 'true'
  )
    return;
  const packages = walkPackages(treeStart(run), (place) =>
    isInside(folder, place) ? fromDisk(place) : undefined,
  );
  await runInstallScripts(
    packages.filter((item) => wereIgnored || verdictOn(item, rules)),
    {
      npm: {
        cwd: folder,
        env: { ...env, ...(await inSteadOf(own)) },
        log: job.log,
        what: 'the npm dependencies',
      },
      rules: [...rules, ...pnpmRules(own)],
      approveIn: mainManifest(job.dependencies),
      lock: manager === OWN_NPM ? readLock(lockFile) : undefined,
      npmMajor: () => majorVersion(NPM, folder),
      runsChosen: async () => manager.runsAnyScript(major),
      ownFolders: wereIgnored ? folders : [],
    },
  );
}
