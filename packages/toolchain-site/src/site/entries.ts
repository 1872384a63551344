import path from 'node:path';
import { CalmjsError, type Graph, type Logger } from '@calmjs/core';
import { compareText, isFile, isFolder, listFolder, realPath } from '@calmjs/core/internal/files';
import { ownFolder, postOrder } from '@calmjs/core/internal/graph';
import { isScript } from '@calmjs/core/internal/resolve';
import { digest } from '../state.js';
import { componentPattern, type LanguageFacts, stylesheetPattern } from './language.js';

export interface Entry {
  /** What a template calls it. */
  readonly name: string;
  /** Rspack writes this into code and file names unescaped, so it is plain ASCII. */
  readonly chunkName: string;
  readonly file: string;
  readonly kind: 'script' | 'stylesheet' | 'island';
  /** An island that `ssr` lists, and whose language can be rendered on a server. */
  readonly isServerRendered?: true;
}

/** Unicode's tables take milliseconds to load, and most names have no need of them. */
const withoutAccents = (name: string): string =>
  /^[ -~]*$/.test(name) ? name : name.normalize('NFKD').replace(/\p{M}/gu, '');

export const plainName = (name: string): string =>
  withoutAccents(name)
    .replace(/[^\w-]+/g, '-')
    .replace(/^[-_]+|-+$/g, '')
    .slice(0, 80);

export function entryOf(name: string, file: string, kind: Entry['kind'] = 'script'): Entry {
  const plain = plainName(name);
  const chunkName =
    plain === name && !(name in {}) ? name : `${plain || 'entry'}.${digest(name).slice(0, 4)}`;
  return { name, chunkName, file, kind };
}

const NO_ENTRY = /^[_.]|\.d\.[cm]?ts$|\.(test|spec)\.[cm]?[jt]sx?$|~$|\.md$/i;

function whyNoEntry(file: string, languages: readonly LanguageFacts[]): string {
  if (isFolder(file))
    return 'entries/ has no sub-folders; list its files under [tool.calmjs.entries]';
  return componentPattern(languages).test(file)
    ? 'it is a component; move it to islands/, or import it from a script'
    : 'it is not a script or stylesheet file; import it from one';
}

/** The files of an `entries` folder, by name. */
function entriesIn(folder: string, languages: readonly LanguageFacts[], log: Logger) {
  const found = new Map<string, string>();
  const names = listFolder(folder).map(({ name }) => name);
  const stylesheet = stylesheetPattern(languages);
  for (const fileName of names.filter((name) => !NO_ENTRY.test(name)).sort()) {
    const file = path.join(folder, fileName);
    if (!(isScript(file) || stylesheet.test(file)) || !isFile(file)) {
      log.warn(
        `${file} is no entry, since ${whyNoEntry(file, languages)}. A name that starts with _ is passed over.`,
      );
      continue;
    }
    // macOS lists an accent as a character of its own, and a template has it composed.
    const name = path.parse(fileName).name.normalize();
    const other = found.get(name);
    if (other) {
      throw new CalmjsError(`two entries are named ${name}: ${other} and ${file}`, {
        hint: 'Rename one. To load both, start one name with _ and import that file from the other.',
      });
    }
    found.set(name, file);
  }
  return found;
}

interface Candidate {
  readonly name: string;
  readonly file: string;
  readonly owner: string;
}

/** A package's file replaces that of the same name in a package that it depends on. */
export function settleNames<T extends Candidate>(
  { nodes }: Graph,
  what: string,
  candidates: readonly T[],
): T[] {
  const found = new Map<string, T>();
  for (const candidate of candidates) {
    const { name, file, owner } = candidate;
    const earlier = found.get(name);
    found.set(name, candidate);
    if (!earlier || earlier.file === file) continue;
    const below = postOrder(
      nodes.filter((node) => node.distribution.name === owner),
      (node) => node.requires,
    );
    if (earlier.owner !== owner && below.some((node) => node.distribution.name === earlier.owner))
      continue;
    throw new CalmjsError(`two ${what} are named ${name}: ${earlier.file} and ${file}`, {
      hint:
        earlier.owner === owner
          ? 'Rename one.'
          : `${earlier.owner} and ${owner} give their front-end folders one name. Depend on only one of them.`,
    });
  }
  return [...found.values()].sort((a, b) => compareText(a.name, b.name));
}

/** Sorted by name. */
export function findEntries(
  graph: Graph,
  languages: readonly LanguageFacts[],
  log: Logger,
): Entry[] {
  const inFolders = graph.frontends.flatMap(({ name: prefix, path: folder, owner }) =>
    [...entriesIn(path.join(folder, 'entries'), languages, log)].map(([name, file]) => ({
      name: prefix ? `${prefix}/${name}` : name,
      file: realPath(file),
      owner,
    })),
  );
  const stylesheet = stylesheetPattern(languages);
  const listed = [...(graph.settings?.entries ?? [])].map(([name, file]) => {
    if (isScript(file) || stylesheet.test(file)) return { name, file, owner: graph.name };
    throw new CalmjsError(
      `tool.calmjs.entries.${name} is ${file}, which is not a script or stylesheet`,
      {
        hint: 'Name the script or stylesheet that the page should load.',
      },
    );
  });
  return settleNames(graph, 'entries', [...inFolders, ...listed]).map(({ name, file }) =>
    entryOf(name, file, stylesheet.test(file) ? 'stylesheet' : 'script'),
  );
}

export const isSite = ({ frontends, settings }: Graph): boolean =>
  !!settings?.entries.size ||
  frontends.some((item) =>
    ['entries', 'islands'].some((name) => listFolder(path.join(item.path, name)).length > 0),
  );

export function noEntries(graph: Graph): CalmjsError {
  const own = graph.projectRoot && ownFolder(graph, graph.projectRoot);
  return new CalmjsError(`${graph.name} has no entries to build, and no islands`, {
    hint: own
      ? `Put a script or stylesheet in ${path.join(own, 'entries')} or a component in ${path.join(own, 'islands')}, or run calmjs init. List scripts that are elsewhere under [tool.calmjs.entries] in pyproject.toml.`
      : 'An entry is a script or stylesheet in entries/ of a folder that is declared under calmjs.frontend.',
  });
}
