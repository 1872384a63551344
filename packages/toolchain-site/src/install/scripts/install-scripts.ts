// Runs the install scripts that may run, after an install that ran none.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import {
  isFile,
  isFolder,
  parseJsonObject,
  temporaryFolder,
  toPosix,
} from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';
import { readManifest } from '../declared/manifests.js';
import { localPlace, lockEntries } from '../npm/lock-file.js';
import { type NpmRun, runNpm } from '../npm/run-npm.js';
import type { InstalledPackage } from './package-tree.js';
import { keyFor, type ScriptRule, verdictOn } from './script-policy.js';

/** In a package whose scripts have run. It goes when the package is replaced. */
const DONE_FILE = '.calmjs-scripts-ran';
const EVENTS = ['preinstall', 'install', 'postinstall'];

export interface ScriptJob {
  readonly npm: NpmRun;
  readonly rules: readonly ScriptRule[];
  /** The package.json in which to approve. */
  readonly approveIn: string;
  /** The lock that npm has just installed from. */
  readonly lock: JsonObject | undefined;
  readonly npmMajor: () => Promise<number>;
  /** Whether the package manager would run the scripts of the project's own choices unasked. */
  readonly runsChosen: () => Promise<boolean>;
  /** The project's own packages, whose scripts are always run. */
  readonly ownFolders?: readonly string[];
}

const hasScript = (manifest: JsonObject, event: string): boolean =>
  !!sectionOf(manifest, 'scripts')[event];

const hasInstallScript = (folder: string, manifest: JsonObject): boolean =>
  EVENTS.some((event) => hasScript(manifest, event)) ||
  (manifest.gypfile !== false && isFile(path.join(folder, 'binding.gyp')));

/** Where npm has each package from that it takes as source code: a repository or a folder. */
function sourcesIn(lock: JsonObject | undefined, cwd: string): Map<string, string> {
  return new Map(
    lockEntries(lock).flatMap(([key, entry]): [string, string][] => {
      const way = localPlace(entry);
      const source = way === undefined ? String(entry.resolved) : path.resolve(cwd, way);
      const isSource = way === undefined ? source.startsWith('git') : isFolder(source);
      return isSource ? [[path.join(cwd, key), source]] : [];
    }),
  );
}

function describeKeys(packages: readonly InstalledPackage[], approveIn: string): [string, string] {
  const keys = [...new Set(packages.map((item) => keyFor(item, path.dirname(approveIn))))].sort();
  return [
    keys.join(', '),
    `add "allowScripts": { ${JSON.stringify(keys[0])}: true } to ${approveIn}`,
  ];
}

/** npm 10 runs the `prepare` script of such a package whatever it is told. */
export function refuseUnstoppableScripts(
  planned: readonly InstalledPackage[],
  job: Pick<ScriptJob, 'npm' | 'rules' | 'lock' | 'approveIn'>,
): void {
  const sources = sourcesIn(job.lock, job.npm.cwd);
  for (const [, { link, resolved }] of lockEntries(job.lock)) {
    const target = path.resolve(job.npm.cwd, String(resolved));
    if (link) sources.set(target, target);
  }
  const unwanted = planned.filter((item) => {
    const source = sources.get(item.folder);
    const mayPrepare = source && (!isFolder(source) || hasScript(readManifest(source), 'prepare'));
    return mayPrepare && !(verdictOn(item, job.rules) ?? item.isChosen);
  });
  if (unwanted.length === 0) return;
  const [names, approval] = describeKeys(unwanted, job.approveIn);
  throw new CalmjsError(
    `this npm cannot install ${names} without running a script that is not approved`,
    {
      hint: `Install npm 11 or later, or ${approval}.`,
    },
  );
}

/** Replaces a package's source code by what its `prepare` script makes of it. */
async function prepare(folder: string, source: string, npm: NpmRun): Promise<void> {
  const { extract } = await import('tar');
  const packed = temporaryFolder();
  try {
    await runNpm(['pack', source, '--pack-destination', packed.path], npm);
    const [file = ''] = readdirSync(packed.path);
    await extract({ file: path.join(packed.path, file), cwd: folder, strip: 1 });
  } finally {
    packed.remove();
  }
}

async function rebuild(folders: readonly string[], npm: NpmRun): Promise<void> {
  if (folders.length === 0) return;
  const paths = folders.map((folder) => `./${toPosix(path.relative(npm.cwd, folder))}`);
  // Only these are rebuilt, and each has been judged. npm 12 would judge again, without the
  // project's package.json, and cannot tell versions from a lock file that has no addresses.
  const env = { ...npm.env, npm_config_dangerously_allow_all_scripts: 'true' };
  await runNpm(['rebuild', '--no-rebuild-bundle', ...paths], { ...npm, env });
}

/** npm's setting `allow-scripts`, which counts where no package.json has the field. */
const rulesOfConfig = (config: JsonObject): ScriptRule[] =>
  [config['allow-scripts'] ?? []]
    .flat()
    .flatMap((list) => String(list).split(','))
    .filter(Boolean)
    .map((key) => ({ key: key.trim(), allows: true, file: '.npmrc' }));

function reportHeldBack(
  held: readonly InstalledPackage[],
  job: ScriptJob,
  isStrict: boolean,
): void {
  if (held.length === 0) return;
  const [names, approval] = describeKeys(held, job.approveIn);
  const [message, hint] = [
    `the install scripts of ${names} were not run`,
    `If a package needs its script, ${approval}; false ends this message.`,
  ];
  if (isStrict) throw new CalmjsError(`${message}, and strict-allow-scripts is set`, { hint });
  job.npm.log.warn(`${message}. ${hint}`);
}

export async function runInstallScripts(
  packages: readonly InstalledPackage[],
  job: ScriptJob,
): Promise<void> {
  const { npm, ownFolders = [] } = job;
  const sources = sourcesIn(job.lock, npm.cwd);
  const needsPreparing = ({ folder, manifest }: InstalledPackage): boolean =>
    sources.has(folder) && hasScript(manifest, 'prepare');
  const waiting = packages.filter(
    (item) =>
      (hasInstallScript(item.folder, item.manifest) || needsPreparing(item)) &&
      !ownFolders.includes(item.folder) &&
      !isFile(path.join(item.folder, DONE_FILE)),
  );
  const own = ownFolders.filter((folder) => hasInstallScript(folder, readManifest(folder)));
  const toPrepare = ownFolders.filter((folder) => hasScript(readManifest(folder), 'prepare'));
  if (waiting.length + own.length + toPrepare.length === 0) return;

  const config = parseJsonObject(
    await runNpm(['config', 'list', '--json'], npm),
    'npm config list',
  );
  if (config['ignore-scripts'])
    return npm.log.info('no install script is run, as ignore-scripts is set');
  const isStrict = !!config['strict-allow-scripts'];
  const rules = job.rules.length > 0 ? job.rules : rulesOfConfig(config);
  const runsChosen =
    !isStrict && (!!config['dangerously-allow-all-scripts'] || (await job.runsChosen()));
  const verdict = (item: InstalledPackage): boolean | undefined => {
    const onlyPrepares = !hasInstallScript(item.folder, item.manifest);
    return verdictOn(item, rules) ?? ((item.isChosen && (runsChosen || onlyPrepares)) || undefined);
  };
  reportHeldBack(
    waiting.filter((item) => verdict(item) === undefined),
    job,
    isStrict,
  );

  const allowed = waiting.filter(verdict);
  for (const { folder } of allowed.filter(needsPreparing))
    if ((await job.npmMajor()) > 10) await prepare(folder, sources.get(folder) ?? '', npm);
  const built = allowed.filter((item) => hasInstallScript(item.folder, item.manifest));
  await rebuild(
    built.filter((item) => !item.isOptional).map(({ folder }) => folder),
    npm,
  );
  for (const { folder } of built.filter((item) => item.isOptional)) {
    // As npm does, go on without an optional package that cannot be built.
    await rebuild([folder], npm).catch((error: unknown) => {
      npm.log.info(errorMessage(error));
      if (isInstalledCopy(folder)) rmSync(folder, { recursive: true, force: true });
    });
  }
  for (const { folder } of allowed)
    if (isInstalledCopy(folder) && isFolder(folder))
      writeFileSync(path.join(folder, DONE_FILE), '');

  await rebuild(own, npm);
  for (const cwd of toPrepare) await runNpm(['run', 'prepare'], { ...npm, cwd });
}

/** A linked package is somebody's source folder. */
const isInstalledCopy = (folder: string): boolean =>
  /[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+$/.test(folder);
