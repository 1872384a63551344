import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { type Content, type FileContent, isCopy } from '../files/atomic.js';
import { hash, hashFile } from '../files/hash.js';
import { isJsonObject, type JsonObject } from '../files/json.js';
import { isFile, joinInside, toPosix } from '../files/paths.js';

/** How the record describes the content of one file. */
export function describeContent(content: Content): JsonObject {
  const digest = (algorithm: 'sha256' | 'sha384', encoding: 'hex' | 'base64'): string =>
    isCopy(content)
      ? hashFile(algorithm, content.copyOf, encoding)
      : hash(algorithm, content, encoding);
  return {
    sha256: digest('sha256', 'hex'),
    integrity: `sha384-${digest('sha384', 'base64')}`,
    size: isCopy(content) ? statSync(content.copyOf).size : Buffer.byteLength(content),
  };
}

/** The `files` field of an entry, by path under `folder`. An entry of one file has none. */
export function describeFiles(folder: string, files: readonly FileContent[]): JsonObject {
  const rows = files.map(([file, content]) => [
    toPosix(path.relative(folder, file)),
    describeContent(content),
  ]);
  return rows.length > 0 ? { files: Object.fromEntries(rows) } : {};
}

/** The further files of an entry. A name that leaves the folder is none of ours. */
export function recordedFiles(folder: string, entry: JsonObject | undefined) {
  return Object.entries(isJsonObject(entry?.files) ? entry.files : {}).flatMap(([name, facts]) => {
    const file = joinInside(folder, name);
    return file && isJsonObject(facts) ? [{ name, file, sha256: facts.sha256 }] : [];
  });
}

/** In words, which further files are not as the entry describes them. */
export function furtherFileFaults(folder: string, entry: JsonObject | undefined): string[] {
  return recordedFiles(folder, entry).flatMap(({ name, file, sha256 }) => {
    if (!isFile(file)) return [`its file ${name} is missing`];
    return hash('sha256', readFileSync(file)) === sha256 ? [] : [`its file ${name} was altered`];
  });
}
