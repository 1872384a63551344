import { rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { type FileContent, replaceFiles } from '../files/atomic.js';
import { hash } from '../files/hash.js';
import type { JsonObject } from '../files/json.js';
import { withLock } from '../files/lock.js';
import { isFile, isInside, realPath, toPosix } from '../files/paths.js';
import { readText, splitLines } from '../files/text.js';
import type { Distribution } from '../python/distribution.js';
import { recordedPath } from '../python/package-folders.js';
import {
  ARTIFACT_FOLDER,
  artifactFolder,
  artifactPath,
  type DeclaredArtifact,
  declaredArtifacts,
} from './declared.js';
import { describeFiles, recordedFiles } from './digests.js';
import {
  type ArtifactRecord,
  readRecord,
  recordedEntry,
  recordPath,
  recordWith,
} from './record.js';

/** RECORD with these files listed, so that `pip uninstall` removes them; none without a RECORD. */
function installerRecord(
  { metadataPath }: Distribution,
  files: readonly FileContent[],
): FileContent[] {
  const file = path.join(metadataPath, 'RECORD');
  if (!isFile(file)) return [];
  const rows = new Map(
    files.map(([written, content]) => {
      const name = toPosix(path.relative(path.dirname(metadataPath), written));
      const field = /[",\r\n]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
      const digest = hash('sha256', content, 'base64url');
      return [name, `${field},sha256=${digest},${Buffer.byteLength(content)}`];
    }),
  );
  const text = readText(file);
  const kept = splitLines(text).filter((line) => line && !rows.has(recordedPath(line)));
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  return [[file, [...kept, ...rows.values(), ''].join(newline)]];
}

/** A linked folder must not carry the write somewhere else. A linked file is replaced. */
function refuseLinksOut(file: string, { metadataPath }: Distribution): void {
  const folder = path.join(realPath(metadataPath), ARTIFACT_FOLDER);
  for (let part = path.dirname(file); part !== metadataPath; part = path.dirname(part)) {
    if (realPath(part) !== part && !isInside(folder, realPath(part))) {
      throw new CalmjsError(`${part} is a link out of ${ARTIFACT_FOLDER}`, { hint: 'Remove it.' });
    }
  }
}

/** The files that belong to the package's other artifacts, each with that artifact's name. */
function filesOfOthers({ distribution, name }: DeclaredArtifact, record: ArtifactRecord) {
  const folder = artifactFolder(distribution);
  const others = declaredArtifacts(distribution).filter((other) => other.name !== name);
  return new Map(
    others.flatMap((other) =>
      [
        path.join(folder, other.name),
        ...recordedFiles(folder, recordedEntry(record, other.name)).map(({ file }) => file),
      ].map((file) => [file, other.name]),
    ),
  );
}

interface Made {
  readonly code: string;
  readonly files: readonly FileContent[];
  readonly entry: JsonObject;
  readonly versions: readonly string[];
}

/** Writes an artifact together with its entry, keeping what concurrent builds have recorded. */
export async function storeArtifact(artifact: DeclaredArtifact, made: Made): Promise<void> {
  const { distribution, name } = artifact;
  const folder = artifactFolder(distribution);
  const own: FileContent[] = [...made.files, [artifactPath(artifact), made.code]];
  for (const [file] of own) refuseLinksOut(file, distribution);
  await withLock(recordPath(distribution), () => {
    const record = readRecord(distribution);
    const taken = filesOfOthers(artifact, record);
    for (const [file] of made.files.filter(([file]) => taken.has(file))) {
      throw new CalmjsError(
        `its file ${path.basename(file)} would replace that of ${taken.get(file)}`,
        {
          hint: 'Give one of the two artifacts another name.',
        },
      );
    }
    const entry = { ...made.entry, ...describeFiles(folder, made.files) };
    const files: FileContent[] = [
      ...own,
      [recordPath(distribution), recordWith(record, name, entry, made.versions)],
    ];
    // RECORD first: a killed run may list a file too many, but never leaves one unlisted.
    replaceFiles([...installerRecord(distribution, files), ...files]);
    for (const { file } of recordedFiles(folder, recordedEntry(record, name))) {
      if (taken.has(file) || own.some(([written]) => written === file)) continue;
      refuseLinksOut(file, distribution);
      rmSync(file, { force: true });
    }
  });
}
