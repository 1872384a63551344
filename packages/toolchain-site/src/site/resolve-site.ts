import { statSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Graph, Source } from '@calmjs/core';
import { VERSION } from '@calmjs/core/internal/base';
import { refuseCharacters, takeInventory } from '@calmjs/core/internal/build';
import { distributionsOf, ownFolder } from '@calmjs/core/internal/graph';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { FRONTEND_GROUP } from '@calmjs/core/internal/python';
import { filesUnder, findOverrides } from '@calmjs/core/internal/registry';
import type { Inventory } from '@calmjs/core/internal/resolve';
import { takeSnapshot } from '@calmjs/core/internal/watch';
import { installInputs, type Workspace } from '../install/index.js';
import { digest } from '../state.js';
import { findJsxLibraries } from './jsx-libraries.js';
import { type OwnedFolder, PackageLinks } from './package-links.js';
import { findPublicFiles } from './public-files.js';
import { markServerIslands, serverIslands } from './server-islands.js';
import { readSettings } from './settings.js';
import type { Site, SiteChoices } from './site.js';

/** What decides the meaning of a source's name. */
const describe = ({ name, file, kind, loaders, prefixed }: Source) => ({
  name,
  file,
  kind,
  loaders,
  prefixed,
});

function ownedFolders(graph: Graph, inventories: readonly Inventory[]): OwnedFolder[] {
  const owners = new Map(
    inventories.flatMap(({ sources }) =>
      sources.map(({ file, owner }) => [path.dirname(file), owner] as const),
    ),
  );
  const frontends = new Set(graph.frontends.map((item) => item.path));
  const exported = inventories
    .flatMap(({ exportedFolders }) => exportedFolders)
    .flatMap((folder) => {
      const owner = owners.get(folder);
      return owner && !frontends.has(folder) ? [{ path: folder, owner }] : [];
    });
  return [...graph.frontends, ...exported];
}

/** `collected` are the scripts, for a caller that has collected them already. */
export async function resolveSite(
  context: BuildContext,
  workspace: Workspace,
  choices: SiteChoices,
  collected?: Inventory,
): Promise<Site> {
  const { graph, log } = context;
  const { root, npmDir, dependencies } = workspace;
  refuseCharacters(root, '?', 'Rspack');
  const installed = { ...context, workingDir: npmDir, projectDir: root };
  const scripts = collected ?? (await takeInventory(installed, 'script'));
  // Scripts and stylesheets share one record of the Python names that a build looks up.
  const styles = { ...(await takeInventory(installed, 'style')), pythonFiles: scripts.pythonFiles };
  const sources = [...scripts.sources, ...styles.sources];
  const overrides = findOverrides(graph, sources, log);
  const unnamed = graph.frontends.flatMap((item) => (item.name ? [] : filesUnder(item.path)));
  const files = [...new Set([...unnamed, ...sources].map(({ file }) => file))];
  const overridden = choices.entries.map((entry) => ({
    ...entry,
    file: overrides.get(entry.file) ?? entry.file,
  }));
  const publicFiles = findPublicFiles(graph, overrides);
  const languages = choices.knownLanguages.filter(
    (language) => !language.package || dependencies.required.has(language.package),
  );
  const others = graph.frontends.flatMap((item) => (item.owner === graph.name ? [] : item.path));
  const settings = await readSettings(workspace, ownFolder(graph, root), others, choices);
  const jsx = findJsxLibraries(graph, root, languages, settings.tsconfig, overrides);
  const entries = markServerIslands(overridden, graph.settings?.ssr ?? [], { jsx, languages });
  const onServer = serverIslands({ entries }).map(({ file }) => file);
  const links = new PackageLinks(workspace, scripts.pythonFiles, () =>
    ownedFolders(graph, [scripts, styles]),
  );
  const key = digest([
    [
      VERSION,
      statSync(fileURLToPath(import.meta.url)).mtimeMs,
      choices.mode,
      choices.sourceMap ?? false,
    ],
    [root, npmDir, [...dependencies.required], settings.key, jsx, onServer],
    // pnpm leaves the old version in place and moves a link, which Rspack's cache does not notice.
    takeSnapshot(installInputs(workspace).installed),
    [
      graph.frontends,
      graph.settings?.staticDirs,
      distributionsOf(graph).map(({ metadataPath }) => metadataPath),
      scripts.vendored,
      styles.vendored,
      [...overrides, ...publicFiles],
    ],
    sources.filter(({ registry }) => registry !== FRONTEND_GROUP).map(describe),
    context.extensions.files.map((file) => [file, statSync(file).ctimeMs]),
    // A language may be set up otherwise when none of its files is there.
    languages.map(({ name, extensions = [] }) => [
      name,
      files.some((file) => extensions.some((ending) => file.endsWith(ending))),
    ]),
  ]);
  return {
    ...workspace,
    ...choices,
    graph,
    log,
    scripts,
    styles,
    files,
    overrides,
    entries,
    publicFiles,
    languages,
    jsx,
    settings,
    links,
    key,
    hasServerIslands: onServer.length > 0,
  };
}
