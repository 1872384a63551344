import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isFile, realPath, replaceFiles, toPosix } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { type Measurement, measure } from '../analysis/measure.js';
import { type OriginOf, originsIn } from '../analysis/origins.js';
import { type Part, partsOf } from '../analysis/parts.js';
import { isReady } from '../install/index.js';
import { readLastBuild } from '../output/last-build.js';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { stateFolder } from '../state.js';
import {
  installFor,
  openSite,
  type PublishedSite,
  type SiteOptions,
  siteIn,
  withAdvisedSite,
} from './open-site.js';

export { isSite } from '../site/entries.js';
export type { Part };

export interface Analysis {
  readonly treemapFile: string;
  readonly entries: readonly {
    readonly name: string;
    readonly first: readonly Part[];
    readonly later: readonly Part[];
  }[];
}

/** Measures without logging, since the warnings are those that `build` gives. */
const measureQuietly = (context: BuildContext, site: Site): Promise<Measurement> =>
  withAdvisedSite(context, { ...site, log: { verbose: false, info() {}, warn() {} } }, measure);

/** Maps a measured file to its published name. The source map that measuring needs may change its hash. */
function publishedNames({ root, outDir }: PublishedSite, { files }: Measurement) {
  const unhashed = (name: string): string => name.replace(/\.[0-9a-f]{10}(?=\.\w+$)/, '');
  const published = Object.keys(readLastBuild(root)?.outputs ?? {}).map((file) =>
    toPosix(path.relative(outDir, file)),
  );
  const unmatched = published.filter((name) => !files.has(name));
  return (name: string): string =>
    published.includes(name)
      ? name
      : (unmatched.find((other) => unhashed(other) === unhashed(name)) ?? name);
}

/** Says what each entry is made of, and writes the treemap. */
export async function analyzeSite(context: BuildContext, options: SiteOptions): Promise<Analysis> {
  const site = await openSite(context, 'production', { ...options, upgrade: undefined });
  const measurement = await measureQuietly(context, site);
  const originOf = originsIn(site);
  const { treemapPage } = await import('../analysis/treemap.js');
  const page = treemapPage(measurement, originOf, publishedNames(site, measurement));
  const treemapFile = path.join(stateFolder(site.root), 'treemap.html');
  replaceFiles([[treemapFile, page]]);
  const entries = measurement.entries.map((entry) => ({
    name: entry.name,
    first: partsOf(entry.first, entry, originOf),
    later: partsOf(entry.later, entry, originOf),
  }));
  return { treemapFile, entries };
}

/** How one entry comes to a module or package. */
export interface ImportChain {
  readonly entry: string;
  /** What it adds to the entry's first load, and to what the entry loads later. */
  readonly firstBytes: number;
  readonly laterBytes: number;
  readonly steps: readonly {
    readonly name: string;
    readonly file: string;
    /** The Python package that has the file, unless it is npm's or the project's. */
    readonly pythonPackage: string | null;
    readonly isLazy: boolean;
  }[];
}

/** Gives a test for the files that a name stands for. It is an npm or Python package, an import, or a path. */
function matcherFor(site: Site, name: string, originOf: OriginOf) {
  const resolver = new SiteResolver(site, {});
  const importer = path.join(site.root, '_');
  const found = resolver.script(name, importer, 'import');
  const files = [
    found.kind === 'file' ? found.file : resolver.stylesheet(name, importer),
    ...[path.resolve(name)].filter(isFile).map((file) => realPath(file)),
  ];
  return (file: string): boolean => {
    const origin = originOf(file);
    const isInPackage = origin.kind !== 'project' && origin.owner === name;
    return isInPackage || origin.name === name || files.includes(file);
  };
}

/** Finds how each entry comes to import what a name stands for. It installs nothing. */
export async function chainsTo(context: BuildContext, name: string): Promise<ImportChain[]> {
  const workspace = await installFor(context, { readOnly: true });
  if (!isReady(workspace))
    throw new CalmjsError('its npm packages are not installed. Run calmjs build first.');
  const site = await siteIn(context, workspace, 'production');
  const measurement = await measureQuietly(context, site);
  const originOf = originsIn(site);
  const isMeant = matcherFor(site, name, originOf);
  return measurement.entries.flatMap(({ name: entry, first, later, chains }) => {
    const reached = [...chains.keys()].filter(isMeant);
    const bytesIn = (shares: typeof first): number =>
      reached.reduce((total, file) => total + (shares.get(file) ?? 0), 0);
    const steps = chains.get(reached[0] ?? '')?.map(({ file, isLazy }) => {
      const { name, kind, owner } = originOf(file);
      return { name, file, pythonPackage: kind === 'python' ? owner : null, isLazy };
    });
    return steps ? { entry, firstBytes: bytesIn(first), laterBytes: bytesIn(later), steps } : [];
  });
}
