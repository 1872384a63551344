// A field of package.json that changes what is installed either takes effect or is refused by name.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import querystring from 'node:querystring';
import { CalmjsError, type JsonObject } from '@calmjs/core';
import {
  hash,
  isFile,
  isFolder,
  lineOfValue,
  readText,
  replaceFiles,
} from '@calmjs/core/internal/files';
import { COPIES_KEY, PACKAGE_SECTIONS, sectionOf } from '@calmjs/core/internal/manifest';
import { filesUnder } from '@calmjs/core/internal/registry';
import { LOCK_FILE } from '../npm/lock-file.js';
import type { OwnInstall } from '../own/own-installs.js';
import type { ManifestFile, NpmDependencies } from './dependencies.js';
import { entriesIn, manifestIn, readManifest } from './manifests.js';
import { type OverrideRule, rulesIn, subjectOf } from './overrides.js';

/** npm 12 brought these. */
const REPAIRS = ['patchedDependencies', 'packageExtensions'];
export const INSTALL_FIELDS = ['overrides', 'resolutions', 'pnpm', ...REPAIRS];
const RULE_FIELDS = ['overrides', 'resolutions', 'pnpm.overrides'];
/** These change only what pnpm prints, or repeat what is true of npm's install anyway. */
const HARMLESS_TO_DROP =
  /^(overrides|auditConfig|updateConfig|allowedDeprecatedVersions|peerDependencyRules)$/;
const NPM_EXTENSIONS = ['.npm-extension.mjs', '.npm-extension.cjs'];

const has = (content: JsonObject, field: string): boolean =>
  Object.keys(sectionOf(content, field)).length > 0;

export function refuseField(file: string, field: string, problem: string, hint: string): never {
  const line = file.endsWith('.json') ? `:${lineOfValue(readText(file), field.split('.'))}` : '';
  throw new CalmjsError(`${file}${line}: "${field}" ${problem}`, { hint });
}

export function refuseRule(
  { file, field, key }: OverrideRule,
  problem: string,
  hint: string,
): never {
  return refuseField(file, field, `has a rule for ${key} that ${problem}`, hint);
}

const patchesIn = (folder: string, content: JsonObject): string[] =>
  [content, sectionOf(content, 'pnpm')]
    .flatMap((table) => Object.values(sectionOf(table, 'patchedDependencies')))
    .map((name) => path.resolve(folder, String(name)));

/** Yarn writes `patch:SOURCE#PATH&PATH::PARAMETERS`, where `~/` is the root of the workspace. */
function yarnPatchesIn(folder: string, root: string): string[] {
  const manifest = readManifest(folder);
  return entriesIn(manifest, [...PACKAGE_SECTIONS, 'resolutions'])
    .filter(([, range]) => range.startsWith('patch:'))
    .flatMap(([, range]) => range.split('::')[0]?.split('#')[1]?.split('&') ?? [])
    .map((written) => querystring.unescape(written).replace(/^optional!/, ''))
    .map((name) =>
      name.startsWith('~/') ? path.join(root, name.slice(2)) : path.resolve(folder, name),
    );
}

export function patchFiles({ manifests, ownInstalls }: NpmDependencies): string[] {
  return [
    ...manifests.flatMap(({ file, content }) => patchesIn(path.dirname(file), content)),
    ...ownInstalls.flatMap(({ folder, folders, manifest, pnpmSettings }) => [
      ...patchesIn(folder, manifest),
      ...patchesIn(folder, pnpmSettings ?? {}),
      ...folders.flatMap((member) => [
        ...yarnPatchesIn(member, folder),
        // Those of patch-package.
        ...filesUnder(path.join(member, 'patches')).map(({ file }) => file),
      ]),
    ]),
  ];
}

/** `manifests` are those of the project that this package manager installs. */
export function refuseIgnoredByOwn(
  own: OwnInstall,
  major: number,
  manifests: readonly ManifestFile[],
): void {
  const { name } = own.manager;
  const [rootFile, read] = [manifestIn(own.folder), own.manager.reads(major)];
  const isRead = (field: string): boolean => read.includes(field.split('.')[0] ?? '');
  const effective = [
    ...rulesIn(rootFile, own.manifest, RULE_FIELDS.filter(isRead)),
    ...rulesIn(rootFile, { pnpm: own.pnpmSettings ?? {} }, ['pnpm.overrides']),
  ].map(subjectOf);
  for (const { file, content } of manifests) {
    const isIgnored = (field: string): boolean => file !== rootFile || !isRead(field);
    const ignores =
      file === rootFile ? `${name} ${major} ignores` : `${name} ignores in a member of a workspace`;
    const copies = sectionOf(content, COPIES_KEY);
    for (const rule of rulesIn(file, content, RULE_FIELDS.filter(isIgnored))) {
      if (effective.includes(subjectOf(rule)) || rule.key in sectionOf(copies, rule.field))
        continue;
      refuseRule(rule, ignores, `Move it to "${read[0]}" in ${rootFile}.`);
    }
    const others = Object.keys(sectionOf(content, 'pnpm'))
      .filter((key) => !HARMLESS_TO_DROP.test(key))
      .map((key) => `pnpm.${key}`);
    const [field] = [...REPAIRS.filter((item) => has(content, item)), ...others].filter(isIgnored);
    if (!field) continue;
    const hint = isRead(field)
      ? `Move it to ${rootFile}.`
      : `Remove it, or say the same in the settings of ${name}.${REPAIRS.includes(field) ? ' npm reads it from version 12 on.' : ''}`;
    refuseField(file, field, `is a field that ${ignores}`, hint);
  }
}

export const npmExtensionIn = (folder: string): string | undefined =>
  NPM_EXTENSIONS.map((name) => path.join(folder, name)).find(isFile);

function refuseOthersFields({ file, content, isOwn }: ManifestFile): void {
  const folder = path.dirname(file);
  const handOver = (manager: string): string =>
    isOwn
      ? `Remove it. Or run ${manager} install in ${folder} and delete ${LOCK_FILE}: calmjs then installs with ${manager}.`
      : 'Ask the authors of that Python package to use the field of npm.';
  // A library's settings for its own builds say nothing about its users' installs.
  const key = Object.keys(sectionOf(content, 'pnpm')).find((item) =>
    isOwn ? !HARMLESS_TO_DROP.test(item) : REPAIRS.includes(item),
  );
  if (key) refuseField(file, `pnpm.${key}`, 'has no effect under npm', handOver('pnpm'));
  if (!isOwn) return;
  const scripts = sectionOf(content, 'scripts');
  const patching = ['postinstall', 'prepare'].find((name) =>
    `${scripts[name]}`.includes('patch-package'),
  );
  if (patching && isFolder(path.join(folder, 'patches')))
    refuseField(file, `scripts.${patching}`, 'applies patches, and is not run', handOver('npm'));
  const extension = npmExtensionIn(folder);
  if (extension)
    throw new CalmjsError(`${extension} has no effect here`, { hint: handOver('npm') });
}

/** npm takes a patch only from inside the folder in which it runs. */
function copyPatch(file: string, written: unknown, folder: string): string {
  const source = path.resolve(file, '..', String(written));
  if (!isFile(source))
    refuseField(
      file,
      'patchedDependencies',
      `names ${written}, but there is no ${source}`,
      'Give its path from that package.json.',
    );
  const content = readFileSync(source);
  const name = `patches/${hash('sha256', content).slice(0, 16)}.patch`;
  replaceFiles([[path.join(folder, name), content]]);
  return name;
}

/** The fields of these manifests beside the flattened ones, for an npm that runs in `folder`. */
export async function furtherFields(
  manifests: readonly ManifestFile[],
  folder: string,
  npmMajor: () => Promise<number>,
): Promise<JsonObject> {
  const fields: Record<string, JsonObject> = {};
  for (const manifest of manifests) {
    refuseOthersFields(manifest);
    const { file, content } = manifest;
    for (const field of REPAIRS.filter((item) => has(content, item))) {
      const major = await npmMajor();
      if (major < 12)
        refuseField(
          file,
          field,
          `has no effect under npm ${major}`,
          'Install npm 12 or later: npm install --global npm',
        );
      const entries = Object.entries(sectionOf(content, field)).map(([key, value]) => [
        key,
        field === 'patchedDependencies' ? copyPatch(file, value, folder) : value,
      ]);
      fields[field] = { ...fields[field], ...Object.fromEntries(entries) };
    }
  }
  return fields;
}

/** Yarn and pnpm have kinds of range that npm does not know. */
export function refuseForeignRules(rules: readonly OverrideRule[]): void {
  for (const rule of rules) {
    const isForeign = /^(patch|workspace|link|portal|catalog|exec|jsr):|^-$/.test(rule.value);
    if (isForeign || rule.selectors.some((selector) => /^[^@]*\*/.test(selector))) {
      refuseRule(
        rule,
        'npm cannot follow',
        `Write it under "overrides". Or install with the package manager that it is for, and delete ${LOCK_FILE}.`,
      );
    }
  }
}
