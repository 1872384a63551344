// Moves the versions of a calmjs-lock.json into the lock file of the project's package manager.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import { parseJsonObject, readText, replaceFiles, toPosix } from '@calmjs/core/internal/files';
import {
  dependenciesIn,
  type InstalledPackage,
  manifestIn,
  NPM,
  type NpmProject,
  readNpmLock,
} from '@calmjs/core/internal/managers';
import { INSTALL_SECTIONS, inRange } from '@calmjs/core/internal/manifest';
import { asSaved, withValue } from '../edit-manifest.js';
import type { ManagerSession } from '../manager-session.js';
import { mergeTrees, treeOf, type Version, versionsInLock } from './merge-locks.js';

/** A local package is read anew from its folder, so it has no version to keep. */
const isLocal = ({ resolved }: JsonObject): boolean => String(resolved).startsWith('file:');

/** Otherwise it had all the project's packages, and no other lock file was followed. */
const isPartial = ({ folders }: NpmProject, legacy: JsonObject): boolean =>
  legacy.supplementsOwnLock === true || folders.length > 1;

function writeNpmLock(project: NpmProject, legacy: JsonObject): void {
  const { lockFile, installFolder, folder } = project;
  const own = isPartial(project, legacy) ? readNpmLock(lockFile) : undefined;
  const memberKey = toPosix(path.relative(installFolder, folder));
  const added = treeOf(legacy);
  const tree = own || memberKey ? mergeTrees(treeOf(own), added, memberKey) : added;
  const locals = new Set([...added.values()].filter(isLocal));
  const packages = Object.fromEntries([...tree].filter(([, entry]) => !locals.has(entry)));
  const lock = { lockfileVersion: 3, ...own, packages: { ...packages, '': tree.get('') ?? {} } };
  replaceFiles([[lockFile, `${JSON.stringify(lock, null, 2)}\n`]]);
}

/**
 * Another manager cannot be handed a version, but it keeps one that it has locked for an exact range.
 * That reaches the packages that package.json lists, and not those that they bring.
 */
async function lockExactVersions(session: ManagerSession, legacy: JsonObject, text: string) {
  const { project, driver } = session;
  const tree = treeOf(legacy);
  const manifest = parseJsonObject(text, manifestIn(project.folder));
  const pins = INSTALL_SECTIONS.flatMap((section) =>
    dependenciesIn(manifest, [section]).flatMap(([name, range]) => {
      const version = String(tree.get(`node_modules/${name}`)?.version);
      return inRange(version, range) ? [{ section, name, range, version }] : [];
    }),
  );
  if (pins.length === 0) return;
  let exact = text;
  for (const { section, name, version } of pins) exact = withValue(exact, [section, name], version);
  replaceFiles([[manifestIn(project.folder), exact]]);
  await session.resolve(driver.install);
  if (!driver.withRange) return;
  let lock = readText(project.lockFile);
  for (const { name, version, range } of pins) lock = driver.withRange(lock, name, version, range);
  replaceFiles([[project.lockFile, lock]]);
}

const versionsOf = (packages: readonly InstalledPackage[]): Version[] =>
  packages.flatMap(({ folder, manifest, requests }) =>
    // A linked folder has the version that its files have.
    folder.split(path.sep).includes('node_modules')
      ? requests.map(({ name }) => ({ name, version: String(manifest.version) }))
      : [],
  );

/** Those of the project's own lock file. Only npm's is read here: the others show theirs by installing. */
async function ownVersions(session: ManagerSession): Promise<Version[]> {
  const { manager, lockFile } = session.project;
  if (manager !== NPM)
    return (await session.installFrozen()) ? versionsOf(session.installed()) : [];
  // The format of npm 6 has no list of folders into which others could be merged.
  if (readNpmLock(lockFile)?.lockfileVersion === 1)
    await session.resolve([...session.driver.install, '--lockfile-version=3']);
  return versionsInLock(readNpmLock(lockFile));
}

/** The installed versions that were not locked, in words. `withNew` takes in the packages that had none. */
function listMoves(
  locked: readonly Version[],
  installed: readonly Version[],
  withNew: boolean,
): string[] {
  const moves = installed.flatMap(({ name, version }) => {
    const before = locked.filter((item) => item.name === name).map((item) => item.version);
    if (before.includes(version) || (before.length === 0 && !withNew)) return [];
    return `${name}: ${[...new Set(before)].join(', ') || 'none'} -> ${version}`;
  });
  return [...new Set(moves)];
}

/** `manifest` is the new text of package.json. The caller puts the files back if this fails. */
export async function migrate(session: ManagerSession, file: string, manifest: string) {
  const { project, job } = session;
  const manifestFile = manifestIn(project.folder);
  const saved = asSaved(manifestFile, manifest);
  const legacy = readNpmLock(file) ?? {};
  const own = isPartial(project, legacy) ? await ownVersions(session) : [];
  const locked = [...versionsInLock(legacy), ...own];
  if (project.manager === NPM) writeNpmLock(project, legacy);
  else await lockExactVersions(session, legacy, manifest);
  replaceFiles([[manifestFile, saved]]);
  await session.update();

  const moves = listMoves(locked, versionsOf(session.installed()), !!job.locked);
  const message = `${path.basename(project.lockFile)} cannot keep to the versions of ${path.basename(file)}:\n  ${moves.join('\n  ')}`;
  if (moves.length > 0 && job.locked) {
    throw new CalmjsError(message, {
      hint: 'Run calmjs build without --locked, and commit what it changes.',
    });
  }
  if (moves.length > 0) job.log.warn(message);
  rmSync(file);
}
