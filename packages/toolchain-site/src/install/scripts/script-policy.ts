// npm's `allowScripts`, read here so that it holds under every package manager and version.
import path from 'node:path';
import { isJsonObject, toPosix } from '@calmjs/core/internal/files';
import { inRange, unalias } from '@calmjs/core/internal/manifest';
import type { ManifestFile } from '../declared/dependencies.js';
import { refuseField } from '../declared/fields.js';
import { localPath, splitSpec, withAbsolutePath } from '../declared/overrides.js';
import type { InstalledPackage } from './package-tree.js';

export interface ScriptRule {
  /** A name with optional versions, or a source. The path of a local package is absolute. */
  readonly key: string;
  readonly allows: boolean;
  readonly file: string;
}

export function readScriptRules(manifests: readonly ManifestFile[]): ScriptRule[] {
  return manifests.flatMap(({ file, content: { allowScripts = {} } }) => {
    const isValid =
      isJsonObject(allowScripts) &&
      Object.values(allowScripts).every((value) => typeof value === 'boolean');
    if (!isValid)
      return refuseField(
        file,
        'allowScripts',
        'must give true or false for each package',
        'Write it as in "allowScripts": { "esbuild": true }.',
      );
    return Object.entries(allowScripts).map(([key, allows]) => ({
      key: withAbsolutePath(key, path.dirname(file)),
      allows: allows === true,
      file,
    }));
  });
}

/** Its name in the registry. What a package calls itself is only its author's word. */
function registryName({ names, sources }: InstalledPackage): string | undefined {
  const [name, ...others] = new Set(
    sources.size > 0 ? [...sources].map((spec) => unalias('', spec).name) : names,
  );
  return others.length === 0 && name ? name : undefined;
}

const EXACT_VERSIONS = /^\s*\d+\.\d+\.\d+[\w.+-]*(\s*\|\|\s*\d+\.\d+\.\d+[\w.+-]*)*\s*$/;

/** One spelling for the many of a repository's address. */
const addressOf = (spec: string): string =>
  spec
    .replace(/#.*/, '')
    .replace(/^(git\+)?\w+:\/\/(git@)?/, '')
    .replace(/^(github|gitlab):/, '$1.com/')
    .replace(/^(?=[\w-]+\/[\w.-]+$)/, 'github.com/')
    .replace(/\.git$/, '');

function isSameSource(key: string, source: string): boolean {
  const [[, pinned], [, commit = '']] = [key.split('#'), source.split('#')];
  return addressOf(key) === addressOf(source) && (!pinned || commit.startsWith(pinned));
}

/** In doubt a denial applies, and an approval does not. */
function applies({ key, allows }: ScriptRule, item: InstalledPackage): boolean {
  const [name, versions = '*'] = splitSpec(key);
  const fits = versions === '*' || inRange(String(item.manifest.version), versions);
  const sources = [...item.sources];
  const isCalled = item.names.has(name) || item.manifest.name === name;
  if (!allows) {
    const isSource =
      key === `file:${item.folder}` ||
      sources.some((source) => isSameSource(key.replace(/#.*/, ''), source));
    return isSource || (fits && (isCalled || registryName(item) === name));
  }
  if (key === `file:${item.folder}`) return true;
  if (sources.length > 0 && sources.every((source) => isSameSource(key, source))) return true;
  const isExact = versions === '*' || EXACT_VERSIONS.test(versions);
  return fits && isExact && (registryName(item) === name || (item.isChosen && isCalled));
}

/** True if approved, false if denied, and undefined if no rule is about it. */
export function verdictOn(
  item: InstalledPackage,
  rules: readonly ScriptRule[],
): boolean | undefined {
  const applying = rules.filter((rule) => applies(rule, item));
  return applying.length > 0 ? applying.every(({ allows }) => allows) : undefined;
}

/** The key that approves a package in the package.json of `folder`. */
export function keyFor(item: InstalledPackage, folder: string): string {
  const [[name = ''], [source = '']] = [[...item.names], [...item.sources]];
  const place = localPath(source, folder);
  if (item.isChosen) return registryName(item) ?? name;
  return (
    registryName(item) ?? (place ? `file:${toPosix(path.relative(folder, place))}` : source || name)
  );
}
