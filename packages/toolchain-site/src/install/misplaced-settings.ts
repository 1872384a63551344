// A setting that lies where the package manager does not look is refused, with the place to move it to.
import { homedir } from 'node:os';
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import {
  isFile,
  isInside,
  lineOfValue,
  readText,
  readTextIfAny,
} from '@calmjs/core/internal/files';
import {
  type Driver,
  MANAGERS,
  manifestIn,
  type NpmProject,
  readApprovals,
  readManifest,
  type SettingKind,
  tableAt,
  workspaceAbove,
} from '@calmjs/core/internal/managers';
import {
  COPIES_KEY,
  PACKAGE_SECTIONS,
  ruleSubjects,
  sectionOf,
  splitSpec,
} from '@calmjs/core/internal/manifest';
import type { ManifestFile, NpmDependencies } from './dependencies.js';
import { npmrcFiles } from './inputs.js';

/** The fields of a package.json that change what is installed, by their kind. */
const FIELDS: Readonly<Record<string, SettingKind>> = {
  overrides: 'overrides',
  resolutions: 'overrides',
  'pnpm.overrides': 'overrides',
  patchedDependencies: 'patchedDependencies',
  'pnpm.patchedDependencies': 'patchedDependencies',
  packageExtensions: 'packageExtensions',
  'pnpm.packageExtensions': 'packageExtensions',
  allowScripts: 'allowScripts',
};

export const INSTALL_FIELDS = [...Object.keys(FIELDS), 'pnpm'];

function refuseField(file: string, keys: string[], problem: string, hint: string): never {
  const line = lineOfValue(readText(file), keys);
  throw new CalmjsError(`${file}:${line}: "${keys.join('.')}" ${problem}`, { hint });
}

/** The packages that a table is about. */
function subjectsOf(kind: SettingKind, table: JsonObject): string[] {
  // A `null` removes a rule. A denial needs no counterpart, as no script runs unasked.
  const rules = Object.entries(table).filter(([, value]) => value !== null && value !== false);
  return kind === 'overrides'
    ? ruleSubjects(Object.fromEntries(rules))
    : rules.map(([key]) => splitSpec(key)[0]);
}

function refuseFields({ file, content, isOwn }: ManifestFile, driver: Driver, name: string): void {
  for (const [field, kind] of Object.entries(FIELDS)) {
    // A Python package cannot approve a script for the project.
    if (kind === 'allowScripts' && !isOwn) continue;
    const setting = driver.settings[kind];
    const table = tableAt(content, field);
    if (setting?.hasDefaults && Object.values(table).includes(false)) {
      const problem = `denies a script, but ${name} does not read it, and trusts some packages unasked`;
      refuseField(
        file,
        [field],
        problem,
        `Name those that may run theirs in ${setting.place}, which may be empty.`,
      );
    }
    const known = (setting?.tables ?? []).flatMap((other) =>
      kind === 'allowScripts' ? ruleSubjects(other) : subjectsOf(kind, other),
    );
    const copies = ruleSubjects(sectionOf(sectionOf(content, COPIES_KEY), field));
    const ignored = subjectsOf(kind, table).filter((item) => ![...known, ...copies].includes(item));
    if (ignored.length === 0) continue;
    const hint = setting
      ? `${isOwn ? 'Move' : 'Copy'} it to ${setting.place}.`
      : `${name} has no such setting. npm 12 and pnpm have one.`;
    const problem = `has a rule for ${ignored.join(', ')} that ${name} does not read there`;
    refuseField(file, field.split('.'), problem, hint);
  }
}

/** A `null` removes what a Python package asks for, and is nothing that a manager can read. */
function refuseRemovals({ project, packageFolders }: NpmDependencies, content: JsonObject): void {
  const other = packageFolders.find((folder) => folder !== project.folder) ?? 'a front-end folder';
  for (const section of PACKAGE_SECTIONS) {
    for (const [name, range] of Object.entries(sectionOf(content, section))) {
      if (range !== null) continue;
      const problem = `is null, which ${project.manager.name} cannot read`;
      const hint = `Move the line to a package.json in ${other}.`;
      refuseField(manifestIn(project.folder), [section, name], problem, hint);
    }
  }
}

async function readNpmrc(file: string): Promise<Record<string, unknown>> {
  if (!isFile(file)) return {};
  const { default: ini } = await import('ini');
  return ini.parse(readTextIfAny(file));
}

async function refuseUnreadNpmrc(dependencies: NpmDependencies, driver: Driver): Promise<void> {
  const { installFolder, manager } = dependencies.project;
  const target = path.join(installFolder, '.npmrc');
  for (const file of npmrcFiles(dependencies).filter(isFile)) {
    if (driver.readsNpmrcAbove && isInside(path.dirname(file), installFolder)) continue;
    const known = await readNpmrc(target);
    const ignored = Object.entries(await readNpmrc(file))
      .filter(([key, value]) => String(known[key]) !== String(value))
      .map(([key]) => key);
    if (ignored.length === 0) continue;
    throw new CalmjsError(
      `${manager.name} runs in ${installFolder}, and does not read ${file}, which sets ${ignored.join(', ')}`,
      { hint: `Move its settings to ${target}.` },
    );
  }
}

/** A line that spells out this one changes nothing. */
const NPMS_OWN_REGISTRY = /^https?:\/\/\w+\.npmjs\.\w+\/?$/;

/** Yarn 2 and later read no .npmrc, and would ask the default registry for a private package. */
async function refuseUnknownRegistries(dependencies: NpmDependencies, driver: Driver) {
  const { project, managed } = dependencies;
  const ofProject = [path.join(project.installFolder, '.npmrc'), ...npmrcFiles(dependencies)];
  // The user's own file serves other projects too, so only what the managed lines need counts.
  const scopes = [...managed.keys()].map((name) => `${name.split('/')[0]}:registry`);
  const needed = managed.size > 0 ? ['registry', ...scopes] : [];
  for (const file of new Set([...ofProject, path.join(homedir(), '.npmrc')])) {
    const keys = Object.entries(await readNpmrc(file))
      .filter(([key, url]) => /(^|:)registry$/.test(key) && !NPMS_OWN_REGISTRY.test(`${url}`))
      .map(([key]) => key)
      .filter((key) => ofProject.includes(file) || needed.includes(key));
    const known = keys.length > 0 ? await driver.registryKeys?.() : [];
    const ignored = keys.filter((key) => !known?.includes(key));
    if (ignored.length === 0) continue;
    throw new CalmjsError(`this Yarn does not read ${file}, which sets ${ignored.join(', ')}`, {
      hint: `Set npmRegistryServer in ${path.join(project.installFolder, '.yarnrc.yml')}, under npmScopes for a scope.`,
    });
  }
}

/** Without its registry, a private package would be taken from the default one. */
async function refuseUnreadScopes({ project, packageFolders }: NpmDependencies): Promise<void> {
  const { manager, installFolder, lockFile } = project;
  const folders = [...new Set([installFolder, ...packageFolders])];
  const reading = MANAGERS.flatMap((other) => folders.map((at) => other.privateScopes?.(at) ?? []));
  const settings = (await Promise.all(reading)).flat();
  if (settings.length === 0) return;
  const read = manager.settingFiles(project);
  const npmrc = path.join(installFolder, '.npmrc');
  const ofUser = process.env.npm_config_userconfig ?? path.join(homedir(), '.npmrc');
  const known = { ...(await readNpmrc(ofUser)), ...(await readNpmrc(npmrc)) };
  for (const { file, scope } of settings) {
    const isKnown =
      `${scope}:registry` in known ||
      settings.some((other) => other.scope === scope && read.includes(other.file));
    // A lock file that has packages of the scope shows that the manager has a way to them.
    if (isKnown || readTextIfAny(lockFile).includes(`${scope}/`)) continue;
    throw new CalmjsError(
      `${manager.name} runs in ${installFolder}, and does not read ${file}, which has a registry for ${scope}`,
      {
        hint: `Set ${scope}:registry in ${npmrc}. If ${manager.name} is not your package manager, run yours once to make its lock file.`,
      },
    );
  }
}

/** The manager would go to the root of the workspace, and miss the member's lock file and settings. */
async function refuseMemberLock({ manager, installFolder, lockFile }: NpmProject): Promise<void> {
  const workspace = isFile(lockFile) && (await workspaceAbove(installFolder, () => false));
  if (!workspace || !readManifest(workspace.folder).workspaces) return;
  throw new CalmjsError(
    `${manager.name} does not read ${lockFile}, as its folder is a member of the workspace in ${workspace.folder}`,
    {
      hint: `Take the folder out of "workspaces" in ${manifestIn(workspace.folder)}, or delete the lock file.`,
    },
  );
}

export async function refuseMisplacedSettings(
  dependencies: NpmDependencies,
  driver: Driver,
  major: number,
): Promise<void> {
  const { project, manifests } = dependencies;
  if (!driver.followsMemberLock) await refuseMemberLock(project);
  await refuseUnreadScopes(dependencies);
  if (driver.registryKeys) await refuseUnknownRegistries(dependencies, driver);
  else await refuseUnreadNpmrc(dependencies, driver);
  readApprovals(project.installFolder);
  for (const manifest of manifests) {
    if (manifest.file === manifestIn(project.folder))
      refuseRemovals(dependencies, manifest.content);
    refuseFields(manifest, driver, `${project.manager.name} ${major}`);
  }
}
