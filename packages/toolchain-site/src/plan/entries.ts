import path from 'node:path';
import { CalmjsError, type Graph } from '@calmjs/core';
import { compareText, isFile, listFolder, realPath } from '@calmjs/core/internal/files';
import { OWN_FOLDER } from '@calmjs/core/internal/graph';
import { isStylesheet } from '@calmjs/core/internal/registry';
import { isScript } from '@calmjs/core/internal/resolve';
import { digest } from '../state.js';

export interface Entry {
  /** What a template calls it. */
  readonly name: string;
  /** The engine writes this into code and file names unescaped, so it is plain ASCII. */
  readonly chunkName: string;
  readonly file: string;
  readonly isStylesheet: boolean;
}

export const plainName = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w-]+/g, '-')
    .replace(/^[-_]+|-+$/g, '')
    .slice(0, 80);

export function entryOf(name: string, file: string): Entry {
  const plain = plainName(name);
  const chunkName =
    plain === name && !(name in {}) ? name : `${plain || 'entry'}.${digest(name).slice(0, 4)}`;
  return { name, chunkName, file, isStylesheet: isStylesheet(file) };
}

function entriesIn(folder: string, prefix: string): Entry[] {
  const found = new Map<string, string>();
  for (const fileName of listFolder(folder)
    .map(({ name }) => name)
    .sort()) {
    const file = path.join(folder, fileName);
    if (
      /^[_.]|\.d\.[cm]?ts$/.test(fileName) ||
      !(isScript(file) || isStylesheet(file)) ||
      !isFile(file)
    )
      continue;
    // macOS lists an accent as a character of its own, and a template has it composed.
    const name = (prefix + path.parse(fileName).name).normalize();
    const other = found.get(name);
    if (other) {
      throw new CalmjsError(`two entries are named ${name}: ${other} and ${file}`, {
        hint: 'Rename one. To load both, start one name with _ and import that file from the other.',
      });
    }
    found.set(name, file);
  }
  return [...found].map(([name, file]) => entryOf(name, realPath(file)));
}

/** Sorted by name. Of two folders with one name, the later one's entry counts. */
export function findEntries({ frontends }: Graph): Entry[] {
  const entries = frontends.flatMap(({ name, path: folder }) =>
    entriesIn(path.join(folder, 'entries'), name && `${name}/`),
  );
  return [...new Map(entries.map((entry) => [entry.name, entry])).values()].sort((a, b) =>
    compareText(a.name, b.name),
  );
}

export function requireEntries(graph: Graph): Entry[] {
  const entries = findEntries(graph);
  if (entries.length > 0) return entries;
  throw new CalmjsError(`${graph.name} has no entries to build`, {
    hint: graph.projectRoot
      ? `Put a script or stylesheet in ${path.join(graph.projectRoot, OWN_FOLDER, 'entries')}, or run calmjs init.`
      : 'An entry is a script or stylesheet in entries/ of a folder that is declared under calmjs.frontend.',
  });
}
