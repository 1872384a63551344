import path from 'node:path';
import { CalmjsError, type Graph } from '@calmjs/core';
import { compareText, isFile, listFolder, realPath } from '@calmjs/core/internal/files';
import { OWN_FOLDER, postOrder } from '@calmjs/core/internal/graph';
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

/** Unicode's tables take milliseconds to load, and most names have no need of them. */
const withoutAccents = (name: string): string =>
  /^[ -~]*$/.test(name) ? name : name.normalize('NFKD').replace(/\p{M}/gu, '');

export const plainName = (name: string): string =>
  withoutAccents(name)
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

/** Sorted by name. A package's entry replaces that of the same name in a package that it depends on. */
export function findEntries({ frontends, nodes }: Graph): Entry[] {
  const found = new Map<string, { entry: Entry; owner: string }>();
  for (const { name, path: folder, owner } of frontends) {
    for (const entry of entriesIn(path.join(folder, 'entries'), name && `${name}/`)) {
      const earlier = found.get(entry.name);
      const below =
        earlier &&
        postOrder(
          nodes.filter((node) => node.distribution.name === owner),
          (node) => node.requires,
        );
      if (earlier && !below?.some((node) => node.distribution.name === earlier.owner)) {
        throw new CalmjsError(
          `two entries are named ${entry.name}: ${earlier.entry.file} and ${entry.file}`,
          {
            hint: `${earlier.owner} and ${owner} give their front-end folders one name. Depend on only one of them.`,
          },
        );
      }
      found.set(entry.name, { entry, owner });
    }
  }
  return [...found.values()].map(({ entry }) => entry).sort((a, b) => compareText(a.name, b.name));
}

/** The files in entries/ that look as if they were meant to be entries. */
export function falseEntries({ frontends }: Graph): string[] {
  return frontends
    .flatMap((item) =>
      listFolder(path.join(item.path, 'entries')).map(({ name }) =>
        path.join(item.path, 'entries', name),
      ),
    )
    .filter((file) => !/^[_.]/.test(path.basename(file)))
    .filter(
      (file) =>
        /\.(vue|svelte|less|styl)$/.test(file) ||
        ((isScript(file) || isStylesheet(file)) && !isFile(file)),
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
