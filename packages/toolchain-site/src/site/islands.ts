import path from 'node:path';
import type { Graph, Logger } from '@calmjs/core';
import { realPath } from '@calmjs/core/internal/files';
import { filesUnder } from '@calmjs/core/internal/registry';
import { isScript } from '@calmjs/core/internal/resolve';
import { digest } from '../state.js';
import { type Entry, findEntries, plainName, settleNames } from './entries.js';
import { componentPattern, type LanguageFacts } from './language.js';
import { refuseUnknownNames } from './server-patterns.js';

/** Starts an island's name as an entry and in the manifest, so that the two kinds cannot collide. */
export const ISLAND_PREFIX = 'island:';

/** The names by which templates place the islands among these. */
export const islandNames = (entries: readonly Entry[]): string[] =>
  entries.flatMap(({ name, kind }) => (kind === 'island' ? name.slice(ISLAND_PREFIX.length) : []));

export const entryNames = (entries: readonly Entry[]): string[] =>
  entries.flatMap(({ name, kind }) => (kind === 'island' ? [] : name));

const NO_ISLAND = /(^|\/)_|\.d(\.\w+)?\.[cm]?ts$|\.(test|spec|stories)\.\w+$|\.svelte\.[jt]s$/;

/** Stylesheets, images and data may lie beside the components. */
function islandsIn(folder: string, languages: readonly LanguageFacts[]) {
  const component = componentPattern(languages);
  return filesUnder(folder)
    .filter(({ name }) => (isScript(name) || component.test(name)) && !NO_ISLAND.test(name))
    .map(({ name, file }) => ({
      // macOS lists an accent as a character of its own, and a template has it composed.
      name: name.slice(0, -path.extname(name).length).normalize(),
      file: realPath(file),
    }));
}

function findIslands(graph: Graph, languages: readonly LanguageFacts[]): Entry[] {
  const found = graph.frontends.flatMap(({ name: prefix, path: folder, owner }) =>
    islandsIn(path.join(folder, 'islands'), languages).map(({ name, file }) => ({
      file,
      owner,
      name: prefix ? `${prefix}/${name}` : name,
    })),
  );
  const islands = settleNames(graph, 'islands', found);
  refuseUnknownNames(
    graph.settings?.ssr ?? [],
    islands.map(({ name }) => name),
  );
  return islands.map(({ name, file }) => ({
    name: ISLAND_PREFIX + name,
    chunkName: `${plainName(name) || 'island'}.${digest(name).slice(0, 7)}`,
    file,
    kind: 'island',
  }));
}

/** All that a template can name, and so all that Rspack starts from. */
export const findEntriesAndIslands = (
  graph: Graph,
  languages: readonly LanguageFacts[],
  log: Logger,
): Entry[] => [...findEntries(graph, languages, log), ...findIslands(graph, languages)];
