// Makes `allowScripts` hold under a manager that does not ask for approval. The manager installs with
// scripts switched off, and the approved ones run afterwards.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { isJsonObject, type JsonObject, lineOfValue } from '../files/json.js';
import { isFile, toPosix } from '../files/paths.js';
import { readText } from '../files/text.js';
import { managedRanges } from '../manifest/managed.js';
import { sectionOf } from '../manifest/override-rules.js';
import { inRange, unalias } from '../manifest/ranges.js';
import { isFromRegistry, splitSpec } from '../manifest/specs.js';
import type { InstalledPackage, Request } from './installed-packages.js';
import type { Driver, NpmProject } from './manager.js';
import { explainNpm, NPM, NPM_FLAGS } from './npm.js';
import { manifestIn, readManifest } from './package-json.js';
import { askManager, runOrFail } from './run-manager.js';

/** Written into a package whose scripts have run. It goes when the package is replaced. */
const DONE_FILE = '.calmjs-scripts-ran';

const hasScript = (manifest: JsonObject, event: string): boolean =>
  !!sectionOf(manifest, 'scripts')[event];

/** A linked package is somebody's source folder. */
const isLinked = ({ folder }: InstalledPackage): boolean =>
  !folder.split(path.sep).includes('node_modules');

function hasInstallScript(item: InstalledPackage): boolean {
  const { folder, manifest } = item;
  const events = ['preinstall', 'install', 'postinstall', ...(isLinked(item) ? ['prepare'] : [])];
  const isNative = manifest.gypfile !== false && isFile(path.join(folder, 'binding.gyp'));
  return isNative || events.some((event) => hasScript(manifest, event));
}

export function readApprovals(folder: string): JsonObject {
  const { allowScripts = {} } = readManifest(folder);
  const isAnswer = (value: unknown): boolean => typeof value === 'boolean';
  if (isJsonObject(allowScripts) && Object.values(allowScripts).every(isAnswer))
    return allowScripts;
  const file = manifestIn(folder);
  const line = lineOfValue(readText(file), ['allowScripts']);
  throw new CalmjsError(
    `${file}:${line}: "allowScripts" must give true or false for each package`,
    {
      hint: 'Write it as in "allowScripts": { "esbuild": true }.',
    },
  );
}

/**
 * The keys that approve a package, the usual one first. What a package calls itself is only its
 * author's word, and so is the name under which a dependency puts an alias, a path or an address.
 */
function approvalKeys({ requests }: InstalledPackage, project: NpmProject): string[] {
  const isOwnLine = ({ from, name, spec }: Request): boolean =>
    project.folders.includes(from) && managedRanges(readManifest(from)).get(name) !== spec;
  const sourceOf = ({ name, spec }: Request): string =>
    isFromRegistry(spec) ? unalias(name, spec).name : spec;
  const redirected = requests.filter((request) => sourceOf(request) !== request.name);
  if (redirected.length === 0) return requests.map(({ name }) => name);
  return [...redirected.filter(isOwnLine).map(({ name }) => name), ...redirected.map(sourceOf)];
}

/** True if approved, false if denied, and undefined if no key is about the package. */
function verdictOn(item: InstalledPackage, keys: readonly string[], approvals: JsonObject) {
  const answers = Object.entries(approvals).flatMap(([key, isAllowed]) => {
    const [name, versions] = keys.includes(key) ? [key] : splitSpec(key);
    // In doubt a denial applies, and an approval does not.
    const isMeant = keys.includes(name) || (!isAllowed && item.manifest.name === name);
    const fits = !versions || inRange(String(item.manifest.version), versions);
    return isMeant && fits ? [isAllowed] : [];
  });
  return answers.length > 0 ? answers.every(Boolean) : undefined;
}

export interface ScriptRun {
  readonly project: NpmProject;
  readonly driver: Driver;
  readonly env: Readonly<Record<string, string>>;
  readonly log: Logger;
}

async function runApproved(packages: readonly InstalledPackage[], run: ScriptRun): Promise<void> {
  if (packages.length === 0) return;
  const cwd = run.project.installFolder;
  const paths = packages.map(({ folder }) => `./${toPosix(path.relative(cwd, folder))}`);
  // Only these are rebuilt. npm 12 would judge them again, and knows no other manager's lock file.
  const env = { ...run.env, npm_config_dangerously_allow_all_scripts: 'true' };
  const args = ['rebuild', '--no-rebuild-bundle', ...NPM_FLAGS, ...paths];
  const task = 'run the approved install scripts';
  await runOrFail(NPM, args, { cwd, env, task, log: run.log, explain: explainNpm });
  for (const item of packages)
    if (!isLinked(item)) writeFileSync(path.join(item.folder, DONE_FILE), '');
}

/** The scripts to run for an install. Running `install` also runs the ones before and after it. */
export function ownInstallScripts(folder: string): string[] {
  const manifest = readManifest(folder);
  const events = hasScript(manifest, 'install') ? ['install'] : ['preinstall', 'postinstall'];
  return [...events, 'prepare'].filter((event) => hasScript(manifest, event));
}

export async function runInstallScripts(
  installed: readonly InstalledPackage[],
  run: ScriptRun,
): Promise<void> {
  const { project, driver, env, log } = run;
  const { manager, installFolder } = project;
  if (driver.approvalNotice) return;
  const approvals = readApprovals(installFolder);
  const waiting = installed
    .filter((item) => hasInstallScript(item) && !isFile(path.join(item.folder, DONE_FILE)))
    .map((item) => {
      const keys = approvalKeys(item, project);
      return { item, key: keys[0], verdict: verdictOn(item, keys, approvals) };
    });
  const unanswered = waiting.filter(({ verdict }) => verdict === undefined).map(({ key }) => key);
  const keys = [...new Set(unanswered)].sort();
  if (keys.length > 0) {
    log.warn(
      `the install scripts of ${keys.join(', ')} were not run. If a package needs its script, add "allowScripts": { ${JSON.stringify(keys[0])}: true } to ${manifestIn(installFolder)}; false ends this message.`,
    );
  }

  const approved = waiting.filter(({ verdict }) => verdict).map(({ item }) => item);
  // The members come before the root, whose scripts may use what theirs make.
  const ownScripts = (driver.skipsOwnScripts ? project.folders.toReversed() : []).flatMap((cwd) =>
    ownInstallScripts(cwd).map((event) => ({ cwd, event })),
  );
  if (approved.length + ownScripts.length === 0) return;
  const asked = driver.skipsOwnScripts ? manager : NPM;
  if ((await askManager(asked, ['config', 'get', 'ignore-scripts'], installFolder)) === 'true')
    return log.info('no install script is run, as ignore-scripts is set');
  await runApproved(approved, run);
  for (const { cwd, event } of ownScripts) {
    const task = `run the ${event} script of ${manifestIn(cwd)}`;
    await runOrFail(manager, ['run', event], { cwd, env, task, log });
  }
}
