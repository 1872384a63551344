import path from 'node:path';
import { compareText } from '../files/json.js';
import { isFile, isFolder, listFolder } from '../files/paths.js';
import { readText, splitLines } from '../files/text.js';
import { normalizeName } from './names.js';
import { compareVersions, parseVersion } from './version.js';
import { listZip } from './zip.js';

/** An installed distribution as its file name describes it; nothing inside it has been read. */
export interface Installation {
  readonly key: string;
  readonly version: string;
  /** The folder or zip file that its packages are imported from. */
  readonly location: string;
  /** Its metadata folder or file, relative to `location`. */
  readonly metadata: string;
}

const METADATA_SUFFIX = /\.(dist|egg)-info$/i;

function describe(fileName: string, location: string, metadata: string): Installation {
  const [stem = '', pythonTag] = fileName.replace(/\.[^.]+$/, '').split(/-py(?=\d+\.\d)/);
  // Only a project's own .egg-info has no version, and a hand-made name may have dashes in it.
  const isVersioned =
    pythonTag || fileName.endsWith('.dist-info') || parseVersion(stem.split('-').at(-1) ?? '');
  const [name = stem, version = ''] = isVersioned ? stem.split(/-(?=v?\d+\.|[^-]*$)/) : [stem];
  return { key: normalizeName(name), version, location, metadata };
}

/** Of leftovers in one folder, a `.dist-info` and then the highest version is the live one. */
function byPreference(a: Installation, b: Installation): number {
  if (a.key !== b.key) return compareText(a.key, b.key);
  const isEgg = (item: Installation): number => Number(!item.metadata.endsWith('.dist-info'));
  const [left, right] = [parseVersion(a.version), parseVersion(b.version)];
  return isEgg(a) - isEgg(b) || (left && right ? compareVersions(right, left) : 0);
}

function metadataAmong(names: Iterable<string>, location: string): Installation[] {
  return [...names]
    .filter((name) => METADATA_SUFFIX.test(name) && !name.startsWith('~'))
    .map((name) => describe(name, location, name))
    .sort(byPreference);
}

const namesIn = (folder: string): string[] => listFolder(folder).map(({ name }) => name);

function followEggLink(link: string): Installation[] {
  if (!isFile(link)) return [];
  try {
    const target = splitLines(readText(link)).find((line) => line.trim()) ?? '';
    const project = path.resolve(path.dirname(link), target.trim());
    return metadataAmong(namesIn(project), project);
  } catch {
    return [];
  }
}

async function installationsIn(entry: string): Promise<Installation[]> {
  if (/\.egg$/i.test(entry)) {
    return isFolder(entry) || isFile(entry)
      ? [describe(path.basename(entry), entry, 'EGG-INFO')]
      : [];
  }
  if (isFile(entry)) {
    const members = await listZip(entry);
    return metadataAmong(new Set(members.map((name) => name.split('/')[0] ?? '')), entry);
  }
  const names = namesIn(entry);
  const links = names.filter((name) => name.endsWith('.egg-link'));
  return [
    ...metadataAmong(names, entry),
    ...links.flatMap((name) => followEggLink(path.join(entry, name))),
  ];
}

/** Everything installed, by normalised name; the first of each list is the one Python finds. */
export async function listInstallations(
  searchPath: readonly string[],
): Promise<Map<string, Installation[]>> {
  const byKey = new Map<string, Installation[]>();
  for (const entry of new Set(searchPath)) {
    for (const installation of await installationsIn(entry)) {
      byKey.set(installation.key, [...(byKey.get(installation.key) ?? []), installation]);
    }
  }
  return byKey;
}
