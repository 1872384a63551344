import path from 'node:path';
import { CalmjsError, withContext } from '../base/errors.js';
import { inMebibytes, LIMITS } from '../base/limits.js';
import { type JsonObject, parseJsonObject } from '../files/json.js';
import { isFile, statOf } from '../files/paths.js';
import { readText } from '../files/text.js';
import { type CoreMetadata, parseCoreMetadata, parseRequiresText } from './core-metadata.js';
import { type EntryPoint, parseEntryPoints } from './entry-points.js';
import { normalizeName } from './names.js';

/** An installed Python distribution. */
export interface Distribution extends CoreMetadata {
  /** The name as PEP 503 normalises it. */
  readonly key: string;
  /** The folder that its packages are imported from; for a zip, the unpacked copy. */
  readonly location: string;
  /** The `.dist-info`, `.egg-info` or `EGG-INFO`. An `.egg-info` may be a file. */
  readonly metadataPath: string;
  /** The zip file that it is installed as. */
  readonly archive: string | undefined;
  readonly entryPoints: readonly EntryPoint[];
}

// In these files only ASCII carries meaning; an author's name in Latin-1 does no harm.
const tolerateLegacy = (): void => {};

function readLimited(file: string, onLegacy?: () => void): string | undefined {
  const stats = statOf(file);
  if (!stats?.isFile()) return undefined;
  if (stats.size > LIMITS.metadataBytes) {
    const limit = inMebibytes(LIMITS.metadataBytes);
    throw new CalmjsError(`${file}: too large; the limit for a metadata file is ${limit}`);
  }
  return readText(file, onLegacy);
}

function withoutComments(text: string): string {
  return text.replace(/^[ \t]*[#;].*/gm, '');
}

/** Legacy bytes may stand in comments; anywhere else they could become a garbled name. */
function readCommented(file: string): string {
  let isLegacy = false;
  const text = readLimited(file, () => (isLegacy = true)) ?? '';
  return isLegacy && /[\u0080-\u00ff]/.test(withoutComments(text)) ? readText(file) : text;
}

/** Runs `read`, and lays a fault in the metadata at the distribution's door. */
export function blaming<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const hint = `Correct the declaration in ${name} and install it again.`;
    throw withContext(`broken metadata in ${name}`, error, hint);
  }
}

/** Like `blaming`, but a file outside the metadata folder is mended where it is. */
export function blamingFile<T>(
  { name, metadataPath }: Distribution,
  file: string,
  read: () => T,
): T {
  if (path.dirname(file) === metadataPath) return blaming(name, read);
  try {
    return read();
  } catch (error) {
    throw withContext(name, error, 'Correct the file.');
  }
}

export function headerFile(metadataPath: string): string | undefined {
  const inside = ['METADATA', 'PKG-INFO'].map((name) => path.join(metadataPath, name));
  return [...inside, metadataPath].find(isFile);
}

export function readDistribution(
  place: Pick<Distribution, 'location' | 'metadataPath' | 'archive'>,
): Distribution {
  const file = headerFile(place.metadataPath);
  if (!file) throw new CalmjsError(`${place.metadataPath} has no METADATA or PKG-INFO`);
  const core = parseCoreMetadata(readLimited(file, tolerateLegacy) ?? '', file);
  const requiresFile = path.join(place.metadataPath, 'requires.txt');
  const requiresText =
    core.requirements.length > 0 ? undefined : readLimited(requiresFile, tolerateLegacy);
  const legacy = requiresText ? parseRequiresText(requiresText, requiresFile) : undefined;
  const entryPointsFile = path.join(place.metadataPath, 'entry_points.txt');
  return {
    ...place,
    ...core,
    key: normalizeName(core.name),
    requirements: legacy?.requirements ?? core.requirements,
    extras: [...core.extras, ...(legacy?.extras ?? [])],
    entryPoints: parseEntryPoints(readCommented(entryPointsFile), entryPointsFile),
  };
}

export function entryPointsIn(distribution: Distribution, group: string): EntryPoint[] {
  return distribution.entryPoints.filter((entry) => entry.group === group);
}

// Conflicts, flattening and the inventory each ask for the same files.
const jsonFiles = new WeakMap<Distribution, Map<string, JsonObject | undefined>>();

/** A JSON file in which a distribution declares something. */
export function readDeclaredJson(distribution: Distribution, file: string): JsonObject | undefined {
  const known = jsonFiles.get(distribution) ?? new Map<string, JsonObject | undefined>();
  if (known.has(file)) return known.get(file);
  const content = blamingFile(distribution, file, () => {
    const text = readLimited(file);
    return text === undefined ? undefined : parseJsonObject(text, file);
  });
  jsonFiles.set(distribution, known.set(file, content));
  return content;
}

export const readMetadataJson = (
  distribution: Distribution,
  name: string,
): JsonObject | undefined =>
  readDeclaredJson(distribution, path.join(distribution.metadataPath, name));

export function readMetadataWords(distribution: Distribution, name: string): string[] {
  const file = path.join(distribution.metadataPath, name);
  return blaming(distribution.name, () =>
    withoutComments(readCommented(file)).replace(/#.*/g, '').split(/\s+/).filter(Boolean),
  );
}
