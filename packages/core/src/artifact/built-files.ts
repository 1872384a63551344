// A package's folder holds built files beside the author's own. This file tells the two apart.
import path from 'node:path';
import type { FileContent } from '../files/atomic.js';
import { hash } from '../files/hash.js';
import { formatJson, isJsonObject, type Json, parseJsonObject } from '../files/json.js';
import { isFile, joinInside, toPosix } from '../files/paths.js';
import { readText } from '../files/text.js';
import type { Distribution } from '../python/distribution.js';
import {
  artifactDestination,
  type DeclaredArtifact,
  declaredArtifacts,
  intoOf,
  uncheckedPath,
} from './declared.js';
import { recordedFiles } from './digests.js';
import { type ArtifactRecord, recordedEntry } from './record.js';

/** A source tree outlives its installs and their records, so it keeps its own list. */
export const LIST_FILE = '.calmjs-artifacts.json';

/** The SHA-256 of each file as it was written, by its path. */
export type BuiltFiles = Map<string, string>;

export const digestOfContent = (content: string | Uint8Array): string => hash('sha256', content);

/** What calmjs wrote into a folder of a source tree, by the artifact that it belongs to. */
export function readList(folder: string): Map<string, BuiltFiles> {
  const list = path.join(folder, LIST_FILE);
  const artifacts = isFile(list) ? parseJsonObject(readText(list), list).artifacts : undefined;
  function filesIn(digests: Json | undefined): BuiltFiles {
    const rows = Object.entries(isJsonObject(digests) ? digests : {}).flatMap(([name, digest]) => {
      const file = joinInside(folder, name);
      return file ? [[file, String(digest)] as const] : [];
    });
    return new Map(rows);
  }
  const entries = Object.entries(isJsonObject(artifacts) ? artifacts : {});
  return new Map(entries.map(([name, digests]) => [name, filesIn(digests)]));
}

export function formatList(folder: string, list: ReadonlyMap<string, BuiltFiles>): FileContent {
  const digestsOf = (files: BuiltFiles) =>
    Object.fromEntries([...files].map(([file, digest]) => [nameIn(folder, file), digest]));
  const artifacts = Object.fromEntries([...list].map(([name, files]) => [name, digestsOf(files)]));
  return [path.join(folder, LIST_FILE), formatJson({ format_version: 1, artifacts })];
}

export const nameIn = (folder: string, file: string): string =>
  toPosix(path.relative(folder, file));

/** What the artifact's last build wrote into the folder that it goes into now. */
export function lastBuiltFiles(artifact: DeclaredArtifact, record: ArtifactRecord): BuiltFiles {
  const { kind, folder } = artifactDestination(artifact);
  if (kind === 'source tree') return readList(folder).get(artifact.name) ?? new Map();
  const entry = recordedEntry(record, artifact.name);
  if (!entry || entry.into !== intoOf(artifact)) return new Map();
  const files = [
    { file: uncheckedPath(artifact), sha256: entry.sha256 },
    ...recordedFiles(folder, entry),
  ];
  return new Map(files.map(({ file, sha256 }) => [file, String(sha256)]));
}

/** The files that calmjs wrote into the distribution's packages. No build may take one for an input. */
export function builtFilesOf(distribution: Distribution, record: ArtifactRecord): Set<string> {
  const built = declaredArtifacts(distribution)
    .filter(intoOf)
    .flatMap((artifact) => {
      const { kind, folder } = artifactDestination(artifact);
      // The list also has the artifacts that are no longer declared.
      return kind === 'source tree'
        ? [...readList(folder).values()]
        : lastBuiltFiles(artifact, record);
    });
  return new Set(built.flatMap((files) => [...files.keys()]));
}
