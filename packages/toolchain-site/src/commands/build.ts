import { graphVersions } from '@calmjs/core/internal/graph';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { type Look, takeSnapshot } from '@calmjs/core/internal/watch';
import { exclusively } from '../install/index.js';
import { type LastBuild, readLastBuild, searchAgain, whyStale } from '../output/last-build.js';
import type { FirstLoads } from '../output/sizes.js';
import { lookAtDeclarations } from '../site/inputs.js';
import type { Site } from '../site/site.js';
import { digest } from '../state.js';
import { showTypesToEditors } from '../types/index.js';
import { openSite, type PublishedSite, type SiteOptions } from './open-site.js';

export { LoadedCode } from '../site/loaded-code.js';
export type { SiteOptions };

export interface BuildOptions extends SiteOptions {
  /** Trust no cache. */
  readonly force?: boolean | undefined;
}

export interface SiteResult {
  readonly outDir: string;
  /** False when every file was as it should be. */
  readonly hasWritten: boolean;
  readonly sizes: FirstLoads;
  /** Shows every change that would outdate this build. */
  readonly look: Look;
}

const lookAtInputs =
  (site: Site, { inputs, listings, lookups }: LastBuild): Look =>
  (since) => ({
    ...lookAtDeclarations(site, since, lookups),
    ...(since ? inputs : takeSnapshot(Object.keys(inputs))),
    ...takeSnapshot(
      listings.flatMap((listing) => searchAgain(site, listing)),
      since,
    ),
  });

/** A build measures only the largest of many entries. With -v, the others are measured too. */
async function sizesToShow(site: PublishedSite, { sizes }: LastBuild): Promise<FirstLoads> {
  if (!site.log.verbose || sizes.listed.length === sizes.total) return sizes;
  const { allFirstLoadsIn } = await import('../output/sizes.js');
  return allFirstLoadsIn(site.outDir);
}

/** Builds the entries of a graph into the output folder, unless that would change nothing. */
export async function buildSite(context: BuildContext, options: BuildOptions): Promise<SiteResult> {
  const { graph, log, adviceRequests } = context;
  const { force = false } = options;
  const site = await openSite(context, 'production', options);
  const { root, outDir } = site;
  const key = digest([
    [site.key, outDir, site.entries, graphVersions(graph)],
    adviceRequests.map(({ distribution, extras }) => [distribution.name, extras]),
  ]);

  const last = force ? undefined : readLastBuild(root);
  const reason = force ? '--force' : whyStale(site, last, key);
  if (last && !reason) {
    for (const warning of last.warnings) log.warn(warning);
    return {
      outDir,
      hasWritten: false,
      sizes: await sizesToShow(site, last),
      look: lookAtInputs(site, last),
    };
  }
  log.info(`building, because: ${reason}`);
  await showTypesToEditors(site);
  const { rebuild } = await import('./rebuild.js');
  const built = await exclusively(root, log, () => rebuild(context, site, key, force));
  return {
    outDir,
    hasWritten: built.hasWritten,
    sizes: await sizesToShow(site, built),
    look: lookAtInputs(site, built),
  };
}
