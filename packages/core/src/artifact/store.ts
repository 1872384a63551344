import { lstatSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { type FileContent, replaceFiles } from '../files/atomic.js';
import { hash, sha256OfFile } from '../files/hash.js';
import type { JsonObject } from '../files/json.js';
import { withLock } from '../files/lock.js';
import { isFile, isFolder, isInside, realPath, toPosix } from '../files/paths.js';
import { readText, splitLines } from '../files/text.js';
import type { Distribution } from '../python/distribution.js';
import { recordedPath } from '../python/package-folders.js';
import {
  type BuiltFiles,
  builtFilesOf,
  digestOfContent,
  lastBuiltFiles,
  readList,
} from './built-files.js';
import {
  artifactDestination,
  artifactPath,
  type DeclaredArtifact,
  declaredArtifacts,
  intoOf,
  uncheckedPath,
} from './declared.js';
import type { Destination } from './destination.js';
import { describeFiles } from './digests.js';
import { IGNORE_FILE, listAndHide } from './hide-from-git.js';
import { type ArtifactRecord, readRecord, recordPath, recordWith } from './record.js';

/** What a build gives to be stored. */
interface Made {
  readonly code: string;
  /** The companions: the files that are built with the artifact. */
  readonly files: readonly FileContent[];
  readonly entry: JsonObject;
  readonly versions: readonly string[];
}

/** The artifact is last, since it may refer to its companions. */
const filesOf = (artifact: DeclaredArtifact, { files, code }: Made): FileContent[] => [
  ...files,
  [artifactPath(artifact), code],
];

/** RECORD with the `written` files, so that `pip uninstall` removes them. Some installs have none. */
function installerRecord(
  { metadataPath, location }: Distribution,
  written: readonly FileContent[],
  removed: readonly string[],
): FileContent[] {
  const file = path.join(metadataPath, 'RECORD');
  if (!isFile(file)) return [];
  function nameOf(place: string): string {
    const top = isInside(metadataPath, place) ? path.dirname(metadataPath) : realPath(location);
    return toPosix(path.relative(top, place));
  }
  const rows = written.map(([place, content]) => {
    const name = nameOf(place);
    const field = /[",\r\n]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
    return `${field},sha256=${hash('sha256', content, 'base64url')},${Buffer.byteLength(content)}`;
  });
  const outdated = new Set([...written.map(([place]) => place), ...removed].map(nameOf));
  const text = readText(file);
  const kept = splitLines(text).filter((line) => line && !outdated.has(recordedPath(line)));
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  return [[file, [...kept, ...rows, ''].join(newline)]];
}

/** A linked folder must not carry a write somewhere else. */
function refuseLinksOut(file: string, { folder, boundary }: Destination): void {
  let existing = path.dirname(file);
  while (!isFolder(existing)) existing = path.dirname(existing);
  const real = path.join(realPath(existing), path.relative(existing, file));
  if (isInside(boundary, real)) return;
  const hint = `Remove the link that is on the way to ${folder}, or in it.`;
  throw new CalmjsError(`${existing} is a link out of ${boundary}`, { hint });
}

/** A file of another artifact of the package. The digest is absent for that artifact itself. */
type Claim = { readonly artifact: string; readonly digest?: string };

function claimsOfOthers({ distribution, name }: DeclaredArtifact, record: ArtifactRecord) {
  const claims = new Map<string, Claim>();
  for (const other of declaredArtifacts(distribution).filter((item) => item.name !== name)) {
    for (const [file, digest] of lastBuiltFiles(other, record))
      claims.set(file, { artifact: other.name, digest });
    claims.set(uncheckedPath(other), { artifact: other.name });
  }
  return claims;
}

/** Whether a write would lose something of the package's author. */
function isAuthors([file, content]: FileContent, { kind }: Destination, built: Set<string>) {
  const stats = isFolder(path.dirname(file)) && lstatSync(file, { throwIfNoEntry: false });
  if (kind === 'metadata' || !stats) return false;
  // An installer's link is replaced, but in a source tree the write would go through it.
  if (kind === 'source tree' && !stats.isFile()) return true;
  return !built.has(file) && !(isFile(file) && readFileSync(file).equals(Buffer.from(content)));
}

/** Throws if storing would replace a file of the package's author, or of another artifact. */
export function refuseOverwrites(artifact: DeclaredArtifact, made: Made): void {
  const record = readRecord(artifact.distribution);
  const destination = artifactDestination(artifact);
  const claims = claimsOfOthers(artifact, record);
  const built = builtFilesOf(artifact.distribution, record);
  for (const [file, content] of made.files) {
    const claim = claims.get(file);
    // Two artifacts may use the same font.
    if (!claim || claim.digest === digestOfContent(content)) continue;
    throw new CalmjsError(
      `it writes ${path.basename(file)} beside itself, and so does the artifact ${claim.artifact}`,
      {
        hint: "A script's styles go into a .css file of its name. Give one of the two artifacts another name, or import the styles in the other one.",
      },
    );
  }
  for (const item of filesOf(artifact, made)) {
    refuseLinksOut(item[0], destination);
    if (!isAuthors(item, destination, built)) continue;
    throw new CalmjsError(`it would replace ${item[0]}, which calmjs did not write`, {
      hint: 'Delete that file if an earlier tool built it, or choose another name or into.',
    });
  }
}

/** A source tree's list, split by whether an artifact is still declared into that folder. */
function splitList(artifact: DeclaredArtifact) {
  const { kind, folder } = artifactDestination(artifact);
  const list = kind === 'source tree' ? [...readList(folder)] : [];
  // The bridge builds with some of the entry points at a time, but with all of the options.
  const isCurrent = ([name]: [string, BuiltFiles]): boolean =>
    name === IGNORE_FILE || intoOf({ ...artifact, name }) === intoOf(artifact);
  return { current: new Map(list.filter(isCurrent)), former: list.filter((it) => !isCurrent(it)) };
}

/** The files that the artifact's last build wrote, or a former artifact's, and that nothing needs now. */
function outdatedFiles(artifact: DeclaredArtifact, record: ArtifactRecord, kept: BuiltFiles) {
  const destination = artifactDestination(artifact);
  const claims = claimsOfOthers(artifact, record);
  const former = splitList(artifact).former.flatMap(([, files]) => [...files]);
  const earlier = [...lastBuiltFiles(artifact, record), ...former];
  const isUnneeded = ([file, digest]: [string, string]): boolean =>
    isFile(file) &&
    !kept.has(file) &&
    !claims.has(file) &&
    (destination.kind === 'metadata' || sha256OfFile(file) === digest);
  const outdated = earlier.filter(isUnneeded).map(([file]) => file);
  for (const file of outdated) refuseLinksOut(file, destination);
  return outdated;
}

/** Writes an artifact together with its entry, keeping what concurrent builds have recorded. */
export async function storeArtifact(artifact: DeclaredArtifact, made: Made): Promise<void> {
  const { distribution, name } = artifact;
  const { kind, folder } = artifactDestination(artifact);
  const files = filesOf(artifact, made);
  const written = new Map(files.map(([file, content]) => [file, digestOfContent(content)]));
  const into = intoOf(artifact);
  const entry = { ...made.entry, ...(into && { into }), ...describeFiles(folder, made.files) };
  await withLock(recordPath(distribution), async () => {
    refuseOverwrites(artifact, made);
    const record = readRecord(distribution);
    const outdated = outdatedFiles(artifact, record, written);
    const text = recordWith(record, name, entry, made.versions);
    const recordFile: FileContent = [recordPath(distribution), text];
    // An uninstall has no business in a source tree.
    const lists =
      kind === 'source tree'
        ? [
            ...(await listAndHide(folder, splitList(artifact).current.set(name, written))),
            ...installerRecord(distribution, [recordFile], []),
          ]
        : installerRecord(distribution, [...files, recordFile], outdated);
    // The lists come first: a killed run may list a file too many, but leaves no new one unlisted.
    replaceFiles([...lists, ...files, recordFile]);
    for (const file of outdated) rmSync(file, { force: true });
  });
}
