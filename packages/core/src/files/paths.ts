import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import path from 'node:path';

export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFile = (file: string): boolean => statOf(file)?.isFile() ?? false;
export const isFolder = (file: string): boolean => statOf(file)?.isDirectory() ?? false;

export function listFolder(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The path with its links followed, or as given when nothing is there. */
export function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

export const toPosix = (file: string): string => file.split(path.sep).join('/');

/** Both paths must be absolute and normalised. */
export function isInside(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

const PLAIN_NAME = /^[\w@][\w.-]*(\/[\w@][\w.-]*)*$/;

/**
 * `name` under `folder`, or undefined when it would leave it on any platform. Only the text is
 * judged: links inside the folder are the installer's business.
 */
export function joinInside(folder: string, name: string): string | undefined {
  if (PLAIN_NAME.test(name)) return path.join(folder, name);
  const portable = name.replaceAll('\\', '/');
  if (/^(\/|[A-Za-z]:)/.test(portable) || portable.includes('\0')) return undefined;
  const normal = path.posix.normalize(portable).replace(/\/$/, '');
  if (normal === '.' || normal === '..' || normal.startsWith('../')) return undefined;
  return path.join(folder, normal);
}

/** The path itself or the nearest folder above it that is among `folders`. */
export function nearestAmong(
  folders: { has(folder: string): boolean },
  file: string,
): string | undefined {
  for (let end = file.length; end > 0; end = file.lastIndexOf(path.sep, end - 1)) {
    if (folders.has(file.slice(0, end))) return file.slice(0, end);
  }
  const { root } = path.parse(file);
  return root && folders.has(root) ? root : undefined;
}

/** The folder, and each one above it. */
export const foldersUpFrom = (folder: string): string[] =>
  folder === path.dirname(folder) ? [folder] : [folder, ...foldersUpFrom(path.dirname(folder))];
