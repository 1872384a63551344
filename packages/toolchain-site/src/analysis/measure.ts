import path from 'node:path';
import type { OutputFile } from '@calmjs/core';
import { readTextIfAny } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { parse as parseLeniently } from 'jsonc-parser';
import { filesFor, type Manifest, manifestOf } from '../output/manifest.js';
import { firstFiles } from '../output/sizes.js';
import { fileBehind, mapOf, pluginSourcePaths } from '../plugins/files/source-paths.js';
import { rspackPlugin } from '../plugins/plugin.js';
import { compile } from '../rsbuild/compile.js';
import { pagePlugins } from '../rsbuild/config.js';
import type { Site } from '../site/site.js';
import { chainsFrom, type ImportGraph, readImports, type Step } from './import-graph.js';
import { GLUE, type Shares, sharesOf } from './shares.js';

export interface MeasuredEntry {
  readonly name: string;
  /** What a page fetches before the entry runs. */
  readonly first: Shares;
  /** What it may fetch after that: lazy imports, images and fonts. */
  readonly later: Shares;
  /** The names of the output files that hold both. */
  readonly outputs: readonly string[];
  readonly chains: ReadonlyMap<string, readonly Step[]>;
}

export interface Measurement {
  /** The shares in each output file, by its name in the output folder. */
  readonly files: ReadonlyMap<string, Shares>;
  readonly entries: readonly MeasuredEntry[];
  readonly imports: ImportGraph;
}

/** The JSON files in an emitted script, each with its size without white space. */
function jsonSizesIn(site: Site, { chunks, chunkGraph }: Rspack.Compilation, name: string) {
  const files = [...chunks]
    .filter((chunk) => chunk.files.has(name))
    .flatMap((chunk) => chunkGraph.getChunkModules(chunk))
    .flatMap((module) => (module as Rspack.ConcatenatedModule).modules ?? module)
    .filter((module) => module.type === 'json')
    .flatMap((module) => fileBehind(site, module.nameForCondition()) ?? []);
  const sizeOf = (file: string): number =>
    Buffer.byteLength(JSON.stringify(parseLeniently(readTextIfAny(file))) ?? '');
  return new Map(files.map((file) => [file, sizeOf(file)]));
}

/** The source of each output file that has only one: an asset, or a classic script. */
function singleSources({ root }: Site, compilation: Rspack.Compilation) {
  const sources = new Map<string, string | undefined>();
  for (const { name, info } of compilation.getAssets()) {
    if (!info.sourceFilename) continue;
    sources.set(name.replace(/[?#].*/s, ''), path.resolve(root, info.sourceFilename));
  }
  for (const module of compilation.modules) {
    const { classicScript } = module.buildInfo;
    if (classicScript) sources.set(String(classicScript), module.nameForCondition());
  }
  return sources;
}

function measureFiles(site: Site, compilation: Rspack.Compilation, manifest: Manifest) {
  const sources = singleSources(site, compilation);
  function measureFile({ name, content }: OutputFile): Shares {
    const source = fileBehind(site, sources.get(name));
    const map = source ? undefined : mapOf(compilation, name);
    if (!map) return new Map([[source ?? GLUE, Buffer.byteLength(content)]]);
    const code = Buffer.from(content).toString();
    return sharesOf(code, map, jsonSizesIn(site, compilation, name), name.endsWith('.css'));
  }
  const files = filesFor(site, compilation, manifest).filter(({ name }) => !name.endsWith('.map'));
  return new Map(files.map((file) => [file.name, measureFile(file)]));
}

/** The output files that the manifest lists for an entry, including those that it loads later. */
function listedFiles(manifest: Manifest, name: string): string[] {
  const keys = new Set([name]);
  for (const key of keys) {
    for (const lazyKey of manifest[key]?.dynamicImports ?? []) keys.add(lazyKey);
  }
  return [...keys].flatMap((key) => [
    ...firstFiles(manifest, key),
    ...(manifest[key]?.assets ?? []),
  ]);
}

/** Compiles the site in memory as `build` does, and finds where each byte comes from. */
export async function measure(site: Site): Promise<Measurement> {
  let imports: ImportGraph = new Map();
  const noteImports = rspackPlugin('import-graph', (compiler) => {
    compiler.hooks.finishMake.tap('calmjs', (compilation) => {
      imports = readImports(site, compilation);
    });
  });
  const plugins = [pagePlugins(site), pluginSourcePaths(site), noteImports];
  const { files, manifest } = await compile(site, plugins, (compilation) => {
    const manifest = manifestOf(site, compilation);
    return { manifest, files: measureFiles(site, compilation, manifest) };
  });

  function sum(outputs: Iterable<string>): Shares {
    const total = new Map<string, number>();
    for (const output of new Set(outputs)) {
      for (const [file, bytes] of files.get(output) ?? [])
        total.set(file, (total.get(file) ?? 0) + bytes);
    }
    return total;
  }
  const kept = sum(files.keys());
  const listed = new Set(site.entries.flatMap(({ name }) => listedFiles(manifest, name)));
  // The manifest does not list the files of workers.
  const unlisted = [...files].filter(([output]) => !listed.has(output));
  const entries = site.entries.map(({ name, file }) => {
    const first = firstFiles(manifest, name);
    const chains = chainsFrom(imports, file, (item) => kept.has(item));
    const isLazy = (source: string): boolean => !!chains.get(source)?.at(-1)?.isLazy;
    const workers = unlisted
      .filter(([, shares]) => [...shares.keys()].some(isLazy))
      .map(([output]) => output);
    const all = [...listedFiles(manifest, name), ...workers];
    const later = all.filter((output) => !first.includes(output));
    return { name, first: sum(first), later: sum(later), outputs: [...first, ...later], chains };
  });
  return { files, entries, imports };
}
