import path from 'node:path';
import type { Logger, Output } from '@calmjs/core';
import type { AdvisedBuild } from '@calmjs/core/internal/build';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { snapshotOfRead, takeSnapshot, UNSETTLED } from '@calmjs/core/internal/watch';
import {
  forgetLastBuild,
  type LastBuild,
  listingOf,
  writeLastBuild,
} from '../output/last-build.js';
import { MANIFEST_FILE } from '../output/manifest.js';
import { separateMaps, writePrivateMaps } from '../output/private-maps.js';
import { publishSite } from '../output/publish.js';
import { withRecord } from '../output/record.js';
import { firstLoads } from '../output/sizes.js';
import { openCache } from '../rsbuild/cache.js';
import type { Lookups } from '../site/static-lookups.js';
import { compilePages } from './compile-pages.js';
import { type PublishedSite, withAdvisedSite } from './open-site.js';

/** `output` is as advice left it. */
async function publish(site: PublishedSite, manifest: string, output: Output, lookups: Lookups) {
  if (output.code !== manifest) {
    site.log.warn(
      "advice changed the output's code, which for a site is the manifest; the change is left out",
    );
  }
  const built = output.files ?? [];
  const { published, kept } =
    site.sourceMap === 'private' ? separateMaps(built) : { published: built, kept: [] };
  const maps = writePrivateMaps(site.root, kept);
  // Compressing goes on in other threads meanwhile.
  const made = new Map(published.map((file) => [file.name, file]));
  const sizes = firstLoads(JSON.parse(manifest), (name) => made.get(name)?.content ?? '');
  const { files, read } = withRecord(
    site,
    { ...output, code: manifest, files: published },
    lookups,
  );
  const hasWritten = publishSite(site.outDir, manifest, files) > 0;
  const names = [MANIFEST_FILE, ...files.map(({ name }) => name)];
  const outputs = takeSnapshot([...names.map((name) => path.join(site.outDir, name)), ...maps]);
  return { output, read, hasWritten, outputs, sizes: await sizes };
}

interface Task {
  /** When the reading of the project began. */
  readonly since: number;
  readonly force: boolean;
  readonly hasAdvice: boolean;
}

async function buildAndPublish(site: PublishedSite, advice: AdvisedBuild, task: Task) {
  const { since, force, hasAdvice } = task;
  const cache = openCache(site, force);
  const serverCache = site.hasServerIslands
    ? openCache({ ...site, isServer: true }, force)
    : undefined;
  const { searches, ...linked } = await compilePages(site, [cache.plugin], [serverCache?.plugin]);
  const lookups = { ...cache.lookups(), ...serverCache?.lookups() };
  const compiled = snapshotOfRead(linked.consulted, since);
  const searchedIn = takeSnapshot(
    linked.listed.map((folder) => `${folder}/`),
    since,
  );
  // Rspack looks at its inputs only when it has compiled them, and would take a change since for seen.
  if (![compiled, searchedIn].flatMap(Object.values).includes(UNSETTLED)) {
    cache.keep(compiled);
    serverCache?.keep(compiled);
  }
  const { output, read, ...published } = await advice.publish(
    await advice.afterLink(linked),
    (advised) => publish(site, linked.code, advised, lookups),
  );
  const unseen = (...lists: (readonly string[] | undefined)[]): string[] =>
    lists.flatMap((list) => list ?? []).filter((file) => !(file in compiled));
  const searched = searches.flatMap(({ files }) => files);
  const advised = hasAdvice ? site.files : [];
  const inputs = {
    ...takeSnapshot(
      unseen(
        output.probed,
        output.listed?.map((folder) => `${folder}/`),
      ),
      since,
    ),
    ...snapshotOfRead(unseen(output.bundled, output.consulted, read, searched, advised), since),
    ...compiled,
  };
  return { ...published, inputs, listings: searches.map(listingOf), lookups };
}

/** Builds the site, and notes what the next build has to look at. The caller holds the project's lock. */
export async function rebuild(
  context: BuildContext,
  site: PublishedSite,
  key: string,
  force: boolean,
): Promise<LastBuild & { readonly hasWritten: boolean }> {
  const warnings: string[] = [];
  const log: Logger = {
    verbose: site.log.verbose,
    info: (message) => site.log.info(message),
    warn(message) {
      warnings.push(message);
      site.log.warn(message);
    },
  };
  const task = { since: Date.now(), force, hasAdvice: context.extensions.advice.length > 0 };
  forgetLastBuild(site.root);
  const built = await withAdvisedSite(context, { ...site, log }, (advised, advice) =>
    buildAndPublish(advised, advice, task),
  );
  const last = { ...built, key, warnings };
  writeLastBuild(site.root, last);
  return last;
}
