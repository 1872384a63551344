import {
  accessSync,
  closeSync,
  constants,
  copyFileSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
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

function writeDraft(draft: string, target: string, content: Content): void {
  const existing = realPath(target) === target ? statOf(target) : undefined;
  if (existing?.isDirectory()) throw Object.assign(new Error(target), { code: 'EISDIR' });
  // A rename would go through a read-only file without a word.
  if (existing) accessSync(target, constants.W_OK);
  mkdirSync(path.dirname(draft), { recursive: true });
  const descriptor = openSync(draft, 'w');
  try {
    const { mode } = existing ?? fstatSync(descriptor);
    if (isCopy(content)) copyFileSync(content.copyOf, draft);
    else writeFileSync(descriptor, content);
    if (existing || isCopy(content)) fchmodSync(descriptor, mode);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Writes every file beside its target and only then renames them, so that a failed write
 * changes nothing and a reader never sees half a file.
 */
export function replaceFiles(files: Iterable<readonly [string, Content]>): void {
  const drafts = new Map<string, string>();
  const swept = new Set<string>();
  const discard = (): void => {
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
      const target = placeToWrite(file);
      const draft = path.join(path.dirname(target), `.calmjs-${process.pid}-${drafts.size}.tmp`);
      if (!swept.has(path.dirname(draft))) removeDraftsOfKilledRuns(path.dirname(draft));
      swept.add(path.dirname(draft));
      drafts.set(draft, target);
      writeDraft(draft, target, content);
    }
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
