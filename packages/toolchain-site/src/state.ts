import {
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  unlinkSync,
} from 'node:fs';
import path from 'node:path';
import {
  type Content,
  hash,
  isCopy,
  isJsonObject,
  type JsonObject,
  replaceFiles,
  sha256OfFile,
} from '@calmjs/core/internal/files';

export const CONFIG_FILE = 'calmjs.config.mjs';

/** Holds what calmjs keeps for a project between builds. Deleting it loses nothing. */
export const STATE_FOLDER = '.calmjs';

export const stateFolder = (root: string): string => path.join(root, STATE_FOLDER);

export function createStateFolder(root: string): string {
  writeIfChanged(path.join(stateFolder(root), '.gitignore'), '*\n');
  return stateFolder(root);
}

export const digest = (value: unknown): string =>
  hash('sha256', JSON.stringify(value)).slice(0, 16);

export function holds(file: string, content: Content): boolean {
  try {
    return isCopy(content)
      ? sha256OfFile(file) === sha256OfFile(content.copyOf)
      : readFileSync(file).equals(Buffer.from(content));
  } catch {
    // A file that is absent or cannot be read has to be written.
    return false;
  }
}

export function writeIfChanged(file: string, content: string): void {
  if (!holds(file, content)) replaceFiles([[file, content]]);
}

/** A file that calmjs wrote for itself. A damaged one counts as absent. */
export function readNote(file: string): JsonObject | undefined {
  try {
    const note: unknown = JSON.parse(readFileSync(file, 'utf8'));
    return isJsonObject(note) ? note : undefined;
  } catch {
    return undefined;
  }
}

/** Where a link points, without following further links. Undefined for anything else. */
export function linkTarget(link: string): string | undefined {
  return lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()
    ? path.resolve(path.dirname(link), readlinkSync(link))
    : undefined;
}

/** Whatever is there. Early versions of Node.js 24 do not remove a link whose target has gone. */
export function removePath(place: string): void {
  if (linkTarget(place)) unlinkSync(place);
  else rmSync(place, { force: true, recursive: true });
}

/** Points a link at a folder. It is relative, so that it survives a move of the project. */
export function linkFolder(link: string, target: string): void {
  if (linkTarget(link) === target) return;
  mkdirSync(path.dirname(link), { recursive: true });
  removePath(link);
  symlinkSync(path.relative(path.dirname(link), target), link, 'junction');
}

/** Code of ours that Rspack needs as a file. Its path is the same in every checkout. */
export function generatedFile(root: string, name: string, code: string): string {
  const file = path.join(stateFolder(root), 'generated', name);
  writeIfChanged(path.join(path.dirname(file), 'package.json'), '{}\n');
  writeIfChanged(file, code);
  return file;
}
