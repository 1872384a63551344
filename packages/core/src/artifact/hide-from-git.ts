import path from 'node:path';
import type { FileContent } from '../files/atomic.js';
import { statOf } from '../files/paths.js';
import { readTextIfAny, splitLines } from '../files/text.js';
import { type BuiltFiles, digestOfContent, formatList, LIST_FILE, nameIn } from './built-files.js';

export const IGNORE_FILE = '.gitignore';
const HEADING = '# Built by calmjs.';

/** A pattern that matches this one path, from the folder of the file that it stands in. */
const patternFor = (name: string): string => `/${name.replace(/[\\*?[\] ]/g, '\\$&')}`;

/** The repository's own list of ignored files, which is never committed. */
async function excludeFileWith(folder: string, names: readonly string[]): Promise<FileContent[]> {
  const { execa } = await import('execa');
  const question = ['rev-parse', '--git-path', 'info/exclude', '--show-prefix'];
  const { failed, stdout } = await execa('git', question, { cwd: folder, reject: false });
  // Without a repository there is nothing to hide from.
  if (failed) return [];
  const [way = '', prefix = ''] = splitLines(stdout);
  const file = path.resolve(folder, way);
  const text = readTextIfAny(file);
  const present = new Set(splitLines(text));
  const missing = names.map((name) => patternFor(prefix + name)).filter((it) => !present.has(it));
  return missing.length > 0 ? [[file, [text.trimEnd(), HEADING, ...missing, ''].join('\n')]] : [];
}

/**
 * The list of a folder's built files, and the file that keeps them out of `git status`. That is a
 * .gitignore which ignores itself too. Where the author has one, the repository's exclude file serves.
 */
export async function listAndHide(
  folder: string,
  built: ReadonlyMap<string, BuiltFiles>,
): Promise<FileContent[]> {
  const ignoreFile = path.join(folder, IGNORE_FILE);
  const list = new Map(built);
  const lastDigest = list.get(IGNORE_FILE)?.get(ignoreFile);
  list.delete(IGNORE_FILE);
  const files = [...list.values()].flatMap((item) => [...item.keys()]);
  const names = [LIST_FILE, ...new Set(files.map((file) => nameIn(folder, file)))].sort();

  const isAuthors = statOf(ignoreFile) && lastDigest !== digestOfContent(readTextIfAny(ignoreFile));
  if (isAuthors) return [formatList(folder, list), ...(await excludeFileWith(folder, names))];
  const text = [HEADING, ...[IGNORE_FILE, ...names].map(patternFor), ''].join('\n');
  list.set(IGNORE_FILE, new Map([[ignoreFile, digestOfContent(text)]]));
  return [formatList(folder, list), [ignoreFile, text]];
}
