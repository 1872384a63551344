import path from 'node:path';
import { compareText, isJsonObject, type JsonObject, parseJsonObject } from '../files/json.js';
import { isFile, listFolder, toPosix } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';
import type { PortablePaths } from '../resolve/types.js';

/** An npm package that some of a build's files are from. */
export interface BundledPackage {
  readonly name: string;
  readonly version: string;
  /** The portable name of its package.json. */
  readonly manifestName: string;
  /** Its package.json, if it has one. */
  readonly manifest: string | undefined;
  /** An SPDX expression, or whatever else the package says. */
  readonly license: string | undefined;
}

const readLeniently = (file: string): string => readTextSilently(file);

function licenseOf({ license, licenses }: JsonObject): string | undefined {
  const names = [license ?? licenses ?? []]
    .flat()
    .map((item) => (isJsonObject(item) ? item.type : item));
  return names.filter((name) => typeof name === 'string').join(' OR ') || undefined;
}

const PACKAGE_FOLDER = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)(?=\/)/;

/** Sorted by name and version. Two copies of one package are both listed. */
export function bundledPackages(files: readonly string[], paths: PortablePaths): BundledPackage[] {
  const names = new Map<string, string>();
  for (const file of files) {
    // Beside a linked package, a file is named by the way from there, which is not its package.
    const name = paths.nameOf(file);
    const isBeside = name.includes('/../') && name.startsWith('node_modules/');
    const [folder, packageName] = PACKAGE_FOLDER.exec(isBeside ? toPosix(file) : name) ?? [];
    const manifest = `${folder}/package.json`;
    if (packageName)
      names.set(isBeside ? paths.nameOf(path.resolve(manifest)) : manifest, packageName);
  }
  return [...names]
    .map(([manifestName, name]) => {
      const manifest = paths.fileOf(manifestName);
      const fields = manifest ? parseJsonObject(readLeniently(manifest), manifest) : {};
      const version = (typeof fields.version === 'string' && fields.version) || 'unknown';
      return { name, version, manifestName, manifest, license: licenseOf(fields) };
    })
    .sort((a, b) => compareText(a.name, b.name) || compareText(a.version, b.version));
}

/** The `npm` field of an entry. */
export function versionsByName(packages: readonly BundledPackage[]): JsonObject {
  const versions = new Map<string, Set<string>>();
  for (const { name, version } of packages) {
    versions.set(name, (versions.get(name) ?? new Set()).add(version));
  }
  return Object.fromEntries([...versions].map(([name, all]) => [name, [...all].join(', ')]));
}

export function licenseFiles({ manifest }: BundledPackage): string[] {
  if (!manifest) return [];
  return listFolder(path.dirname(manifest))
    .filter(({ name }) =>
      /^(\w+-)?(licen[cs]e|copying|notice|ofl)(?!.*\.[cm]?[jt]s(on)?$)/i.test(name),
    )
    .map(({ name }) => path.join(path.dirname(manifest), name))
    .filter(isFile)
    .sort();
}

/** The text of THIRD-PARTY-LICENSES.txt. */
export function licenseNotices(packages: readonly BundledPackage[]): string {
  const notices = packages.map((item) => {
    const texts = licenseFiles(item).map((file) => readLeniently(file).trim());
    const heading = `${item.name} ${item.version} (${item.license ?? 'no licence named'})`;
    return [heading, ...(texts.length > 0 ? texts : ['The package has no licence file.'])].join(
      '\n\n',
    );
  });
  return `${[...new Set(notices)].join(`\n\n${'-'.repeat(72)}\n\n`) || 'No npm package is bundled.'}\n`;
}
