import path from 'node:path';
import { CalmjsError, errorMessage } from '../errors.js';
import { replaceFiles } from '../files/atomic.js';
import { hash } from '../files/hash.js';
import type { JsonObject } from '../files/json.js';
import { isFile, isInside, realPath, toPosix } from '../files/paths.js';
import { readText, splitLines } from '../files/text.js';
import type { Distribution } from '../python/distribution.js';
import { recordedPath } from '../python/package-folders.js';
import { ARTIFACT_FOLDER, artifactPath, type DeclaredArtifact } from './declared.js';
import { readRecord, recordPath, recordWith } from './record.js';

type File = readonly [string, string];

/** RECORD with these files listed, so that `pip uninstall` removes them; none without a RECORD. */
function installerRecord({ metadataPath }: Distribution, files: readonly File[]): File[] {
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

// The lock is held for a few writes, so one that is this old belongs to a killed run.
const LOCK = { stale: 5000, retries: { retries: 400, factor: 1, minTimeout: 50, randomize: true } };

async function lockMetadata(distribution: Distribution): Promise<() => Promise<void>> {
  const { default: lockfile } = await import('proper-lockfile');
  const file = recordPath(distribution);
  const options = { realpath: false, stale: LOCK.stale, onCompromised() {} };
  try {
    // Retrying is for a lock that is taken; a read-only folder should fail at once.
    return await lockfile.lock(file, options).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ELOCKED') throw error;
      return lockfile.lock(file, { ...options, ...LOCK });
    });
  } catch (error) {
    throw new CalmjsError(`cannot write in ${distribution.metadataPath}: ${errorMessage(error)}`, {
      hint: 'Check that the environment is writable and that the disk has room.',
    });
  }
}

/** A link inside the metadata folder must not carry the write somewhere else. */
function refuseLinksOut(file: string, { metadataPath }: Distribution): void {
  const folder = path.join(realPath(metadataPath), ARTIFACT_FOLDER);
  for (let part = file; part !== metadataPath; part = path.dirname(part)) {
    if (realPath(part) !== part && !isInside(folder, realPath(part))) {
      throw new CalmjsError(`${part} is a link out of ${ARTIFACT_FOLDER}`, { hint: 'Remove it.' });
    }
  }
}

/** Writes an artifact together with its entry, keeping what concurrent builds have recorded. */
export async function storeArtifact(
  artifact: DeclaredArtifact,
  made: { code: string; entry: JsonObject; versions: readonly string[] },
): Promise<void> {
  const { distribution, name } = artifact;
  const file = artifactPath(artifact);
  refuseLinksOut(file, distribution);
  const unlock = await lockMetadata(distribution);
  try {
    const files: File[] = [
      [file, made.code],
      [
        recordPath(distribution),
        recordWith(readRecord(distribution), name, made.entry, made.versions),
      ],
    ];
    // RECORD first: a killed run may list a file too many, but never leaves one unlisted.
    replaceFiles([...installerRecord(distribution, files), ...files]);
  } finally {
    await unlock().catch(() => {});
  }
}
