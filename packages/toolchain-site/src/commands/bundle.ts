import path from 'node:path';
import { type Build, CalmjsError, type Graph, type Output, type OutputFile } from '@calmjs/core';
import { mapPointer } from '@calmjs/core/internal/build';
import { isFile } from '@calmjs/core/internal/files';
import { openContext } from '@calmjs/core/internal/plugin';
import type { RsbuildPlugins, Rspack } from '@rsbuild/core';
import { installInputs, type Workspace } from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import { scriptOf } from '../output/manifest.js';
import { configPlugin } from '../plugins/plugin.js';
import { runtimeModulePlugin } from '../plugins/rspack/runtime-module.js';
import { URL_QUERY } from '../plugins/vite/queries.js';
import { compile } from '../rsbuild/compile.js';
import { entryOf } from '../site/entries.js';
import { SiteResolver } from '../site/resolver.js';
import { resolveSite, type Site } from '../site/site.js';
import { digest } from '../state.js';

export type BundleOptions = {
  readonly entry: string | undefined;
  readonly format: string;
  readonly minify: boolean;
  readonly sourceMap: boolean;
};

const CHUNK = 'bundle';
const MAP_COMMENT = /\n?(\/\/# sourceMappingURL=.*|\/\*# sourceMappingURL=.*\*\/)\s*$/;

function findEntry(site: Site, build: Build<BundleOptions>): string {
  const { entry } = build.options;
  if (!entry)
    throw new CalmjsError(`${build.targetName} has no entry`, {
      hint: 'Name one, as in entry = "widget/main".',
    });
  const from = path.join(site.root, 'pyproject.toml');
  const found = new SiteResolver(site, {}).script(entry, from, 'import');
  if (found.kind === 'file') return found.file;
  throw new CalmjsError(`cannot resolve the entry '${entry}'`, {
    hint: `It is named as an import: a front-end folder's name, then the path in it. ${found.kind === 'missing' ? found.hint : ''}`,
  });
}

/** The function that the end of the file gets, with the text of each worker. */
const workerTable = (targetName: string): string => `__calmjs_workers_${digest(targetName)}`;

function bundlePlugins({ targetName, options }: Build<BundleOptions>): RsbuildPlugins {
  const { format, minify } = options;
  const isModule = format === 'esm';
  const workers = runtimeModulePlugin('workers', ({ needs }) =>
    needs('getChunkScriptFilename')
      ? `__webpack_require__.u = (id) => URL.createObjectURL(new Blob([${workerTable(targetName)}()[id]], { type: 'text/javascript' }));`
      : '',
  );
  const oneFile = configPlugin('one-file', {
    output: {
      module: isModule,
      assetPrefix: '',
      minify: { js: minify, css: true },
      dataUriLimit: Number.MAX_SAFE_INTEGER,
    },
    // A classic script cannot say import.meta.
    source: { define: isModule ? {} : { 'import.meta.url': '(globalThis.location?.href)' } },
    splitChunks: false,
    tools: {
      rspack(config) {
        const name = path.parse(targetName).name;
        config.output = {
          ...config.output,
          publicPath: '',
          asyncChunks: false,
          globalObject: 'globalThis',
          library: isModule ? { type: 'module' } : { type: 'umd', name },
        };
        config.optimization = { ...config.optimization, avoidEntryIife: true };
        config.module.rules?.push(
          { dependency: 'url', type: 'asset/inline' },
          { resourceQuery: URL_QUERY, type: 'asset/inline' },
        );
        // It may be loaded from a blob or from text, where it has no address to start from.
        config.entry = { [CHUNK]: { import: Object(config.entry)[CHUNK], baseUri: 'about:blank' } };
      },
    },
  });
  return [oneFile, workers];
}

function assemble(
  targetName: string,
  compilation: Rspack.Compilation,
): Pick<Output, 'code' | 'files'> {
  const left = new Map(compilation.getAssets().map(({ name, source }) => [name, source]));
  function take(name: string | undefined): string {
    const text =
      left
        .get(name ?? '')
        ?.source()
        .toString() ?? '';
    left.delete(name ?? '');
    return text.replace(MAP_COMMENT, '');
  }
  const files: OutputFile[] = [];
  function withMap(name: string | undefined, published: string, text: string): string {
    const map = take(`${name}.map`);
    if (!map) return text;
    files.push({
      name: `${published}.map`,
      content: JSON.stringify({ ...JSON.parse(map), file: published }),
    });
    return `${text}\n${mapPointer(published, published.endsWith('.css') ? 'style' : 'script')}\n`;
  }

  const main = compilation.entrypoints.get(CHUNK)?.getEntrypointChunk();
  const workers = [...compilation.chunks].filter((chunk) => chunk !== main && scriptOf(chunk));
  for (const chunk of workers) take(`${scriptOf(chunk)}.map`);
  const texts = workers.map((chunk) => [chunk.id, take(scriptOf(chunk))]);
  const table =
    texts.length > 0
      ? `\nfunction ${workerTable(targetName)}() { return ${JSON.stringify(Object.fromEntries(texts))}; }`
      : '';
  const script = main && scriptOf(main);
  const code = withMap(script, targetName, take(script) + table);
  const sheet = [...(main?.files ?? [])].find((name) => name.endsWith('.css'));
  const sheetName = `${path.parse(targetName).name}.css`;
  // Also when it is empty, so that Python can always name it.
  files.push({ name: sheetName, content: withMap(sheet, sheetName, take(sheet)) });
  if (left.size > 0) {
    throw new CalmjsError(
      `${targetName} would need files beside it: ${[...left.keys()].map((name) => path.basename(name)).join(', ')}`,
      {
        hint: "Import WebAssembly by its address, as in import url from './a.wasm?url', and instantiate it yourself.",
      },
    );
  }
  return { code, files };
}

/** One script with everything in it, and its stylesheet. */
export async function linkBundle(
  build: Build<BundleOptions>,
  graph: Graph,
  workspace: Workspace,
): Promise<Output> {
  const context = await openContext(graph, { workingDir: workspace.root });
  const { sourceMap } = build.options;
  const choices = {
    mode: 'production',
    entries: [],
    sourceMap,
    knownLanguages: languagesOf(context),
  } as const;
  const found = await resolveSite(context, workspace, choices, build);
  const site = { ...found, log: build.log, entries: [entryOf(CHUNK, findEntry(found, build))] };
  const { searches, consulted, listed, probed, ...output } = await compile(
    site,
    bundlePlugins(build),
    (compilation) => assemble(build.targetName, compilation),
  );
  const settings = [...site.settings.files, ...installInputs(site).lockFiles];
  const templateRoots = searches.flatMap(({ language, query }) =>
    language ? [] : (query as string[]),
  );
  return {
    ...output,
    consulted: [
      ...consulted,
      ...searches.flatMap(({ files }) => files),
      ...settings.filter(isFile),
    ],
    listed: [...listed, ...templateRoots],
    probed: [...probed, ...settings],
  };
}
