import { copyFileSync, linkSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isFile, isInside, listFolder, toPosix } from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';
import { npmPackageName } from '@calmjs/core/internal/resolve';
import { linkTarget, readNote, stateFolder } from '../state.js';

/** In each package that calmjs has copied, with the install that it is from. */
const MARK_FILE = '.calmjs-copy';

export function packagesIn(folder: string, scope = ''): string[] {
  return listFolder(path.join(folder, scope)).flatMap(({ name }) => {
    if (name.startsWith('.')) return [];
    return !scope && name.startsWith('@') ? packagesIn(folder, `${name}/`) : [scope + name];
  });
}

/** The packages in a project's node_modules that are calmjs's copies, and that npm has not adopted since. */
export function copiesIn(root: string): string[] {
  const shown = path.join(root, 'node_modules');
  const marked = packagesIn(shown).filter((name) => isFile(path.join(shown, name, MARK_FILE)));
  const adopted = sectionOf(
    (marked.length > 0 && readNote(path.join(shown, '.package-lock.json'))) || {},
    'packages',
  );
  return marked.filter((name) => !(`node_modules/${name}` in adopted));
}

function copyTree(from: string, to: string): void {
  for (const item of listFolder(from)) {
    const [source, target] = [path.join(from, item.name), path.join(to, item.name)];
    if (item.isDirectory()) {
      mkdirSync(target);
      copyTree(source, target);
    } else if (item.isFile()) {
      try {
        linkSync(source, target);
      } catch {
        copyFileSync(source, target);
      }
    }
  }
}

/**
 * Shows the private install in the project's node_modules, wherever a name is free. The files are
 * hard links: npm, run there, would take a linked folder for a local package and lock its path.
 */
export function copyForEditors(root: string, stamp: string | undefined): void {
  const [shown, installed] = [root, stateFolder(root)].map((folder) =>
    path.join(folder, 'node_modules'),
  ) as [string, string];
  for (const name of copiesIn(root)) {
    const isCurrent = stamp && readNote(path.join(shown, name, MARK_FILE))?.stamp === stamp;
    if (!isCurrent) rmSync(path.join(shown, name), { recursive: true, force: true });
  }
  for (const name of stamp ? packagesIn(installed) : []) {
    const copy = path.join(shown, name);
    // A link leads to the project's own install, which editors find by themselves.
    if (lstatSync(copy, { throwIfNoEntry: false }) || linkTarget(path.join(installed, name)))
      continue;
    mkdirSync(copy, { recursive: true });
    // Marked from the start, so that what a killed run leaves is replaced.
    writeFileSync(path.join(copy, MARK_FILE), '{}');
    copyTree(path.join(installed, name), copy);
    writeFileSync(path.join(copy, MARK_FILE), JSON.stringify({ stamp }));
  }
}

/** A relative path into the project's node_modules finds the copy that is there for editors. */
export function withoutEditorCopy(
  { root, npmDir }: { root: string; npmDir: string },
  file: string,
): string {
  const shown = path.join(root, 'node_modules');
  if (npmDir === root || !isInside(shown, file)) return file;
  const original = npmDir + file.slice(root.length);
  const isCopy = copiesIn(root).includes(npmPackageName(toPosix(path.relative(shown, file))));
  return isCopy && isFile(original) ? original : file;
}
