import path from 'node:path';
import { type Build, CalmjsError, type Graph, type Output, type OutputFile } from '@calmjs/core';
import { mapPointer } from '@calmjs/core/internal/build';
import { isFile } from '@calmjs/core/internal/files';
import { openContext } from '@calmjs/core/internal/plugin';
import type { RsbuildConfig, Rspack } from '@rsbuild/core';
import { compile } from '../engine/compile.js';
import { createJob, type Job } from '../engine/job.js';
import { Names } from '../engine/names.js';
import { URL_QUERY } from '../engine/rules.js';
import { runtimePlugin } from '../engine/runtime.js';
import { LOCK_FILE, NPM_LOCK_FILE } from '../install/lock-file.js';
import type { Workspace } from '../install/workspace.js';
import { scriptOf } from '../output/manifest.js';
import { entryOf } from '../plan/entries.js';
import { type Plan, planSite } from '../plan/plan.js';
import { digest } from '../state.js';

export type BundleOptions = {
  readonly entry: string | undefined;
  readonly format: string;
  readonly minify: boolean;
  readonly sourceMap: boolean;
};

const CHUNK = 'bundle';
const MAP_COMMENT = /\n?(\/\/# sourceMappingURL=.*|\/\*# sourceMappingURL=.*\*\/)\s*$/;

function findEntry(plan: Plan, build: Build<BundleOptions>): string {
  const { entry } = build.options;
  if (!entry)
    throw new CalmjsError(`${build.targetName} has no entry`, {
      hint: 'Name one, as in entry = "widget/main".',
    });
  const found = new Names(plan, build).script(
    entry,
    path.join(plan.root, 'pyproject.toml'),
    'import',
  );
  if (found.kind === 'file') return found.file;
  throw new CalmjsError(`cannot resolve the entry '${entry}'`, {
    hint: `It is named as an import: a front-end folder's name, then the path in it. ${found.kind === 'missing' ? found.hint : ''}`,
  });
}

/** The function that the end of the file gets, with the text of each worker. */
const workerTable = ({ build }: Job): string => `__calmjs_workers_${digest(build.targetName)}`;

function bundleConfig(job: Job, { format, minify }: BundleOptions): RsbuildConfig {
  const isModule = format === 'esm';
  const workers = runtimePlugin('workers', (needs) =>
    needs('getChunkScriptFilename')
      ? `__webpack_require__.u = (id) => URL.createObjectURL(new Blob([${workerTable(job)}()[id]], { type: 'text/javascript' }));`
      : '',
  );
  return {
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
        const name = path.parse(job.build.targetName).name;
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
        config.plugins.push(workers);
      },
    },
  };
}

function assemble(job: Job, compilation: Rspack.Compilation): Pick<Output, 'code' | 'files'> {
  const { targetName } = job.build;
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
      ? `\nfunction ${workerTable(job)}() { return ${JSON.stringify(Object.fromEntries(texts))}; }`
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
  given: Build<BundleOptions>,
  graph: Graph,
  workspace: Workspace,
): Promise<Output> {
  const { root } = workspace;
  const build = { ...given, sourceMap: given.options.sourceMap };
  const plan = await planSite(
    await openContext(graph, { workingDir: root }),
    workspace,
    'production',
    given,
  );
  const job = createJob(plan, build, [entryOf(CHUNK, findEntry(plan, build))]);
  const { taken, inputs } = await compile(job, [bundleConfig(job, build.options)], (compilation) =>
    assemble(job, compilation),
  );
  const settings = [
    ...plan.settings.files,
    path.join(root, LOCK_FILE),
    path.join(root, NPM_LOCK_FILE),
  ];
  return {
    ...taken,
    bundled: inputs.bundled,
    consulted: [...(inputs.consulted ?? []), ...job.scanned.files, ...settings.filter(isFile)],
    listed: [...(inputs.listed ?? []), ...job.scanned.roots],
    probed: [...(inputs.probed ?? []), ...settings],
  };
}
