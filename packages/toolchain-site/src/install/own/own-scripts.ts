// Makes `allowScripts` hold under a package manager that does not read it.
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
import { readLock } from '../npm/lock-file.js';
import { runInstallScripts } from '../scripts/install-scripts.js';
import {
  type Edge,
  edgesOf,
  fromDisk,
  type TreeStart,
  walkPackages,
} from '../scripts/package-tree.js';
import { readScriptRules, type ScriptRule, verdictOn } from '../scripts/script-policy.js';
import type { OwnInstall } from './own-installs.js';
import { type LockMode, OWN_NPM, OWN_PNPM, OWN_YARN } from './own-managers.js';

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
      npm: { cwd: folder, env, log: job.log, what: 'the npm dependencies' },
      rules: [...rules, ...pnpmRules(own)],
      approveIn: mainManifest(job.dependencies),
      lock: manager === OWN_NPM ? readLock(lockFile) : undefined,
      npmMajor: () => majorVersion(NPM, folder),
      runsChosen: async () => manager.runsAnyScript(major),
      ownFolders: wereIgnored ? folders : [],
    },
  );
}
