import {
  accessSync,
  closeSync,
  constants,
  copyFileSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { onExit } from 'signal-exit';
import { CalmjsError, errorCode, errorMessage } from '../base/errors.js';
import { listFolder, realPath, statOf } from './paths.js';

/** Stands for a file that is too large to hold in memory. */
export type CopyOf = { readonly copyOf: string };
export type Content = string | Uint8Array | CopyOf;

export const isCopy = (content: Content): content is CopyOf =>
  typeof content === 'object' && 'copyOf' in content;

/** A path, and what it is to hold. */
export type FileContent = readonly [string, string | Uint8Array];

const DRAFT = /^\.calmjs-(\d+)-\d+\.tmp$/;

const FULL = ['the disk is full', 'Free some space and run the command again.'] as const;
const DENIED = ['it is read-only', 'Make it writable, or choose another place.'] as const;
const CAUSES: Readonly<Record<string, readonly [string, string]>> = {
  ENOSPC: FULL,
  EDQUOT: FULL,
  EACCES: DENIED,
  EPERM: DENIED,
  EROFS: DENIED,
  EISDIR: ['it is a folder', 'Name a file instead.'],
};

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function removeDraftsOfKilledRuns(folder: string): void {
  for (const { name } of listFolder(folder)) {
    const pid = DRAFT.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(path.join(folder, name), { force: true });
  }
}

/** uv and pnpm can link what they install into a cache that other environments share. */
const INSTALLED =
  /[\\/](site-packages|dist-packages|node_modules|EGG-INFO|[^\\/]+\.(dist|egg)-info)[\\/]/;

/** A user's link is written through. An installer's is replaced. */
function placeToWrite(file: string): string {
  const place = path.join(realPath(path.dirname(file)), path.basename(file));
  return INSTALLED.test(place) ? place : realPath(file);
}

function writeDraft(descriptor: number, draft: string, content: Content, existing?: Stats): void {
  const { mode } = existing ?? fstatSync(descriptor);
  if (isCopy(content)) copyFileSync(content.copyOf, draft);
  else writeFileSync(descriptor, content);
  if (existing || isCopy(content)) fchmodSync(descriptor, mode);
}

/** What the target is now, unless it is a link, which is replaced. Throws if it may not be replaced. */
function replacedFile(target: string): Stats | undefined {
  const existing = lstatSync(target, { throwIfNoEntry: false });
  if (!existing || existing.isSymbolicLink()) return undefined;
  if (existing.isDirectory()) throw Object.assign(new Error(target), { code: 'EISDIR' });
  // A rename would go through a read-only file without a word.
  accessSync(target, constants.W_OK);
  return existing;
}

/** A disk takes the drafts in half the time if they are flushed in groups. */
const MOST_OPEN = 100;

/**
 * Writes every file beside its target and only then renames them, so that a failed write
 * changes nothing and a reader never sees half a file.
 */
export function replaceFiles(files: Iterable<readonly [string, Content]>): void {
  const drafts = new Map<string, string>();
  const swept = new Set<string>();
  const open: number[] = [];
  const closeAll = (): void => open.splice(0).forEach(closeSync);
  function flush(): void {
    open.forEach(fsyncSync);
    closeAll();
  }
  const discard = (): void => {
    closeAll();
    for (const draft of drafts.keys()) if (statOf(draft)) rmSync(draft, { force: true });
  };
  const forget = onExit(discard);
  let current = '';
  try {
    for (const [file, content] of files) {
      current = file;
      const existing = statOf(file);
      const isStream = /^\/dev\/(std|fd\/)/.test(file);
      if (isStream || (existing && !existing.isFile() && !existing.isDirectory())) {
        // A device or pipe, such as /dev/stdout, must be written to and not replaced.
        writeFileSync(file, isCopy(content) ? readFileSync(content.copyOf) : content, {
          flag: 'a',
        });
        continue;
      }
      const target = existing ? placeToWrite(file) : file;
      const replaced = existing && replacedFile(target);
      const folder = path.dirname(target);
      if (!swept.has(folder)) {
        removeDraftsOfKilledRuns(folder);
        mkdirSync(folder, { recursive: true });
        swept.add(folder);
      }
      const draft = path.join(folder, `.calmjs-${process.pid}-${drafts.size}.tmp`);
      drafts.set(draft, target);
      const descriptor = openSync(draft, 'w');
      open.push(descriptor);
      writeDraft(descriptor, draft, content, replaced);
      if (open.length === MOST_OPEN) flush();
    }
    flush();
    for (const [draft, target] of drafts) {
      current = target;
      renameSync(draft, target);
    }
  } catch (error) {
    discard();
    const [reason, hint] = CAUSES[errorCode(error) ?? ''] ?? [errorMessage(error)];
    throw new CalmjsError(`cannot write ${current}: ${reason}`, { hint, cause: error });
  } finally {
    forget();
  }
}
