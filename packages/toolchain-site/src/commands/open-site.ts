import path from 'node:path';
import { type AdvisedBuild, withAdvice } from '@calmjs/core/internal/build';
import { realPath, temporaryFolder } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import {
  openWorkspace,
  planInstall,
  refuseConflicts,
  type Workspace,
  type WorkspaceOptions,
} from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import { MANIFEST_FILE } from '../output/manifest.js';
import { refuseOutDir } from '../output/publish.js';
import { noEntries } from '../site/entries.js';
import { findEntriesAndIslands } from '../site/islands.js';
import type { LoadedCode } from '../site/loaded-code.js';
import { resolveSite } from '../site/resolve-site.js';
import type { Mode } from '../site/settings.js';
import type { Site } from '../site/site.js';
import { languageAdapters } from './adapters.js';

export interface SiteOptions extends WorkspaceOptions {
  /** From the working directory. Default: build/calmjs. */
  readonly outDir?: string | undefined;
  readonly sourceMap?: Site['sourceMap'];
  /** For a process that opens the site again and again. */
  readonly loadedCode?: LoadedCode | undefined;
}

const USUAL_OUT_DIR = 'build/calmjs';

/** A site with an output folder. */
export type PublishedSite = Site & { readonly outDir: string };

/** The real path of a folder that may not exist yet. */
const followLinks = (folder: string): string =>
  folder === path.dirname(folder)
    ? folder
    : realPath(path.join(followLinks(path.dirname(folder)), path.basename(folder)));

function planFor(context: BuildContext, options: SiteOptions) {
  const { graph, workingDir, log } = context;
  const adapters = languageAdapters(context);
  return planInstall(graph, workingDir, log, {
    ...options,
    adapters,
    isWatched: !!options.loadedCode,
  });
}

/** Installs the declared npm packages, with the adapters of their languages. */
export async function installFor(context: BuildContext, options: SiteOptions): Promise<Workspace> {
  return openWorkspace(context.graph, await planFor(context, options));
}

/** The same for pages, on which all the Python packages share one copy of each npm package. */
export async function installForPages(
  context: BuildContext,
  options: SiteOptions,
): Promise<Workspace> {
  const job = await planFor(context, options);
  refuseConflicts(context.graph, job);
  return openWorkspace(context.graph, job);
}

/** Installs the npm packages and resolves the site. Every command that publishes starts here. */
export async function openSite(
  context: BuildContext,
  mode: Mode,
  options: SiteOptions,
): Promise<PublishedSite> {
  const { graph, workingDir: root, log } = context;
  const knownLanguages = languagesOf(context);
  const entries = findEntriesAndIslands(graph, knownLanguages, log);
  if (entries.length === 0) throw noEntries(graph);
  const outDir = followLinks(path.resolve(root, options.outDir ?? USUAL_OUT_DIR));
  const choices = { mode, entries, knownLanguages, outDir, sourceMap: options.sourceMap };
  const site = await resolveSite(context, await installForPages(context, options), choices);
  refuseOutDir(outDir, site);
  options.loadedCode?.refuseChanges(context, site);
  return { ...site, outDir, isWatched: !!options.loadedCode };
}

/** Resolves the site for a command that publishes nothing, and can do without entries. */
export function siteIn(context: BuildContext, workspace: Workspace, mode: Mode): Promise<Site> {
  const knownLanguages = languagesOf(context);
  const entries = findEntriesAndIslands(context.graph, knownLanguages, context.log);
  // The output folder marks this as a site, which reads .env files. A bundle has no such folder.
  const outDir = path.join(workspace.root, USUAL_OUT_DIR);
  return resolveSite(context, workspace, { mode, entries, knownLanguages, outDir });
}

const TOOLCHAIN = { name: 'site', family: 'script', collectsLike: 'webpack' } as const;

/** Runs `work` on the site as advice leaves it. Only a caller that publishes fires the hooks of that step. */
export async function withAdvisedSite<S extends Site, T>(
  context: BuildContext,
  site: S,
  work: (site: S, advice: AdvisedBuild) => Promise<T>,
): Promise<T> {
  const scratch = temporaryFolder();
  const job = {
    toolchain: TOOLCHAIN,
    options: {},
    target: path.join(site.outDir ?? site.root, MANIFEST_FILE),
    sourceMap: !!site.sourceMap,
    buildDir: scratch.path,
    collect: () => site.scripts,
  };
  return withAdvice({ ...context, log: site.log }, job, (advice) =>
    work({ ...site, scripts: { ...site.scripts, sources: advice.build.sources } }, advice),
  ).finally(scratch.remove);
}
