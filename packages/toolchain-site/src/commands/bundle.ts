import path from 'node:path';
import { type Build, CalmjsError, type Graph, type Output } from '@calmjs/core';
import {
  builtFilesOf,
  fileNotices,
  isPathEntry,
  readRecord,
  sourceTreeOf,
} from '@calmjs/core/internal/artifact';
import { isFile, isFolder, realPath } from '@calmjs/core/internal/files';
import { openContext } from '@calmjs/core/internal/plugin';
import { filesUnder } from '@calmjs/core/internal/registry';
import { installInputs, type Workspace } from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import { bundleFiles, partsOf } from '../output/bundle-files.js';
import { entryFactsOf, wrapperFor } from '../output/plain-script.js';
import { pluginExternals } from '../plugins/bundle/externals.js';
import { MAIN_CHUNK, pluginBundleLayout } from '../plugins/bundle/layout.js';
import { type BundleOptions, bundleOf, isPlainScript } from '../plugins/bundle/options.js';
import { compile } from '../rsbuild/compile.js';
import { type Entry, entryOf } from '../site/entries.js';
import { componentPattern, stylesheetPattern } from '../site/language.js';
import { resolveSite } from '../site/resolve-site.js';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';

function findEntryFile(site: Site, entry: string): string {
  const from = path.join(site.root, 'pyproject.toml');
  const found = new SiteResolver(site, {}).script(entry, from, 'import');
  if (found.kind === 'file') return found.file;
  const rule = isPathEntry(entry)
    ? `It is a path from ${from}.`
    : "It is named as an import: a front-end folder's name, then the path in it. A path from pyproject.toml starts with ./.";
  throw new CalmjsError(`cannot resolve the entry '${entry}'`, {
    hint: `${rule} ${found.kind === 'missing' ? found.hint : ''}`,
  });
}

function findEntry(site: Site, { targetName, options: { entry } }: Build<BundleOptions>): Entry {
  if (!entry) {
    throw new CalmjsError(`${targetName} has no entry`, {
      hint: 'Name one, as in entry = "./js/main.ts".',
    });
  }
  const file = findEntryFile(site, entry);
  if (!targetName.endsWith('.css')) return entryOf(MAIN_CHUNK, file);
  if (stylesheetPattern(site.knownLanguages).test(file))
    return entryOf(MAIN_CHUNK, file, 'stylesheet');
  throw new CalmjsError(`its entry ${file} is not a stylesheet`, {
    hint: 'Name a CSS, Sass or Less file. What a script imports is written beside a .js artifact.',
  });
}

/** The first folder of an entry's path, which stands in for a front-end folder. */
function entryFolders(root: string, entry: string | undefined): string[] {
  const [, top] = isPathEntry(entry) ? entry.split('/') : [];
  return top ? [realPath(path.join(root, top))].filter(isFolder) : [];
}

/** The project's Python packages, for an entry that no front-end folder ties to one. */
function packageFolders(graph: Graph, root: string, entry: string | undefined): string[] {
  if (!isPathEntry(entry)) return [];
  const packages = graph.named.flatMap(({ distribution }) => sourceTreeOf(distribution).packages);
  return packages.map((name) => realPath(path.join(root, name))).filter(isFolder);
}

async function bundleSite(
  build: Build<BundleOptions>,
  graph: Graph,
  workspace: Workspace,
): Promise<Site> {
  const context = await openContext(graph, { workingDir: workspace.root });
  const builtFiles = graph.named.flatMap(({ distribution }) => [
    ...builtFilesOf(distribution, readRecord(distribution)),
  ]);
  const sourceFolders = entryFolders(workspace.root, build.options.entry);
  const choices = {
    mode: 'production',
    entries: [],
    sourceMap: build.options.sourceMap,
    knownLanguages: languagesOf(context),
    templateFolders: [
      ...sourceFolders,
      ...packageFolders(graph, workspace.root, build.options.entry),
    ],
    builtFiles: new Set(builtFiles),
  } as const;
  const site = await resolveSite(context, workspace, choices, build);
  // A language may be set up otherwise when none of its components is there.
  const component = componentPattern(site.languages);
  const components = sourceFolders
    .flatMap((folder) => filesUnder(folder))
    .map(({ file }) => file)
    .filter((file) => component.test(file));
  return {
    ...site,
    files: [...site.files, ...components],
    log: build.log,
    entries: [findEntry(site, build)],
  };
}

/** Builds one artifact of a `[tool.calmjs.artifacts]` table, with its companions. */
export async function linkBundle(
  build: Build<BundleOptions>,
  graph: Graph,
  workspace: Workspace,
): Promise<Output> {
  const bundle = bundleOf(build);
  const site = await bundleSite(build, graph, workspace);
  const externals = new Set<string>();
  const plugins = [pluginBundleLayout(bundle), pluginExternals(bundle, externals)];
  const compiled = await compile(site, plugins, (compilation) => ({
    parts: partsOf(bundle, compilation),
    entry: isPlainScript(bundle) ? entryFactsOf(compilation) : undefined,
  }));
  const { parts, entry, bundled, consulted, listed, probed, searches } = compiled;
  const wrapper = entry && (await wrapperFor(bundle, entry, externals));

  const settings = [...site.settings.files, ...installInputs(site).lockFiles];
  const scanned = searches.flatMap(({ files }) => files).filter((it) => !site.builtFiles?.has(it));
  const templateRoots = searches.flatMap(({ language, query }) =>
    language ? [] : (query as string[]),
  );
  return {
    ...bundleFiles(bundle, parts, wrapper, fileNotices(bundled, build.paths)),
    bundled,
    imported: [...bundled, ...consulted],
    consulted: [...consulted, ...scanned, ...settings.filter(isFile)],
    listed: [...listed, ...templateRoots],
    probed: [...probed, ...settings],
  };
}
