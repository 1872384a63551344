import path from 'node:path';
import { readText } from '@calmjs/core/internal/files';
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
  /** By each file's name in the output folder. */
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
    .flatMap(
      (module) => (module.type === 'json' && fileBehind(site, module.nameForCondition())) || [],
    );
  const sizeOf = (file: string): number =>
    Buffer.byteLength(JSON.stringify(parseLeniently(readText(file, () => {}))) ?? '');
  return new Map(files.map((file) => [file, sizeOf(file)]));
}

function measureFiles(site: Site, compilation: Rspack.Compilation, manifest: Manifest) {
  const origins = new Map([
    ...compilation.getAssets().map(({ name, info: { sourceFilename: from } }) => {
      return [name.replace(/[?#].*/s, ''), from && path.resolve(site.root, from)] as const;
    }),
    ...[...compilation.modules].map(
      (module) => [String(module.buildInfo.classicScript), module.nameForCondition()] as const,
    ),
  ]);
  const files = filesFor(site, compilation, manifest).filter(({ name }) => !name.endsWith('.map'));
  return new Map(
    files.map(({ name, content }): [string, Shares] => {
      const origin = fileBehind(site, origins.get(name));
      const map = origin ? undefined : mapOf(compilation, name);
      if (!map) return [name, new Map([[origin ?? GLUE, Buffer.byteLength(content)]])];
      const code = Buffer.from(content).toString();
      return [
        name,
        sharesOf(code, map, jsonSizesIn(site, compilation, name), name.endsWith('.css')),
      ];
    }),
  );
}

function everyFile(manifest: Manifest, name: string): string[] {
  const keys = new Set([name]);
  for (const key of keys) for (const next of manifest[key]?.dynamicImports ?? []) keys.add(next);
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

  function sum(names: Iterable<string>): Shares {
    const total = new Map<string, number>();
    for (const [file, bytes] of [...new Set(names)].flatMap((name) => [...(files.get(name) ?? [])]))
      total.set(file, (total.get(file) ?? 0) + bytes);
    return total;
  }
  const kept = sum(files.keys());
  const listed = new Set(site.entries.flatMap(({ name }) => everyFile(manifest, name)));
  const entries = site.entries.map(({ name, file }) => {
    const first = firstFiles(manifest, name);
    const chains = chainsFrom(imports, file, (item) => kept.has(item));
    // The manifest does not list the files of workers.
    const workers = [...files].flatMap(([output, shares]) =>
      !listed.has(output) && [...shares.keys()].some((item) => chains.get(item)?.at(-1)?.isLazy)
        ? output
        : [],
    );
    const later = [...everyFile(manifest, name), ...workers].filter(
      (item) => !first.includes(item),
    );
    return { name, first: sum(first), later: sum(later), outputs: [...first, ...later], chains };
  });
  return { files, entries, imports };
}
