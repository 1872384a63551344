import { isFile, isInside, readTextIfAny } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { type Look, snapshotOfRead, takeSnapshot } from '@calmjs/core/internal/watch';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { scriptOf } from '../output/manifest.js';
import { type EmittedMap, mapOf, pluginSourcePaths } from '../plugins/files/source-paths.js';
import { escapePath } from '../plugins/imports/resolve.js';
import { usesOfEntry } from '../plugins/names/entry-uses.js';
import type { Uses } from '../plugins/names/note-uses.js';
import { configPlugin } from '../plugins/plugin.js';
import { testDataStatement } from '../python/test-data.js';
import { compile } from '../rsbuild/compile.js';
import { pagePlugins } from '../rsbuild/config.js';
import { entryOf, plainName } from '../site/entries.js';
import { lookAtDeclarations } from '../site/inputs.js';
import { foldersElsewhere } from '../site/project-folders.js';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { findTests } from '../site/test-files.js';
import { digest, generatedFile, stateFolder } from '../state.js';
import { showTypesToEditors } from '../types/index.js';
import { installFor, type SiteOptions, siteIn, withAdvisedSite } from './open-site.js';
import { withoutVitestFiles } from './vitest-files.js';

export interface TestOptions extends SiteOptions {
  /** The absolute paths of files and folders. An empty list stands for all the project's tests. */
  readonly named: readonly string[];
  /** The global through which the page's runner gets each test file, with a function that loads it. */
  readonly indexName: string;
}

const CHUNK = 'tests';

const refusal = (name: string): string =>
  `throw new Error("calmjs test does not run ${name}. It has Mocha's describe and it, and Chai's expect, with no import.");`;

/** The modules that stand for test frameworks. */
const FRAMEWORKS = {
  chai: 'module.exports = window.chai;',
  sinon: 'module.exports = window.sinon;',
  mocha: 'module.exports = window;',
  vitest: refusal('Vitest'),
  '@jest/globals': refusal('Jest'),
};

/** Gives `import { expect } from 'chai'` the test page's Chai, unless the project declares a copy of its own. */
function pluginFrameworks({ root, dependencies }: Site): RsbuildPlugin {
  const declared = ['chai', 'sinon'].filter((name) => dependencies.required.has(name));
  const aliases = Object.entries(FRAMEWORKS)
    .filter(([name]) => !declared.includes(name))
    .map(([name, code]) => [`${name}$`, generatedFile(root, `${plainName(name)}.cjs`, code)]);
  return configPlugin('test-frameworks', { resolve: { alias: Object.fromEntries(aliases) } });
}

function writeIndex({ root }: Site, tests: readonly string[], indexName: string): string {
  const rows = tests.map(
    (file) => `[${JSON.stringify(file)}, () => import(${JSON.stringify(escapePath(file))})]`,
  );
  const code = `window[${JSON.stringify(indexName)}] = [\n${rows.join(',\n')}\n];\n`;
  // Two runs may be under way, each with its own files.
  return generatedFile(root, `tests-${digest(code)}.js`, code);
}

/** Vue's loader writes modules of its own under a component's name, with lines that the file lacks. */
function withoutStandIns(map: EmittedMap | undefined): EmittedMap | undefined {
  const isStandIn = (file: string, index: number): boolean =>
    file.endsWith('.vue') && isFile(file) && map?.sourcesContent?.[index] !== readTextIfAny(file);
  return map && { ...map, sources: map.sources.map((file, i) => (isStandIn(file, i) ? '' : file)) };
}

function takeFiles(compilation: Rspack.Compilation) {
  const files = compilation
    .getAssets()
    .filter(({ name }) => !name.endsWith('.map'))
    .map(({ name, source }) => ({
      name: name.replace(/[?#].*/s, ''),
      content: source.buffer(),
      map: name.endsWith('.js') ? withoutStandIns(mapOf(compilation, name)) : undefined,
    }));
  const entry = compilation.entrypoints.get(CHUNK)?.getEntrypointChunk();
  return { files, script: (entry && scriptOf(entry)) ?? '', uses: usesOfEntry(compilation, CHUNK) };
}

/** The page's first script, which sets the tests' URLs and translations and then lists the tests. */
async function startScript(site: Site, uses: Uses, index: string) {
  const code = `import ${JSON.stringify(`./${index}`)};\n${await testDataStatement(site, uses)}`;
  return { name: 'start.js', content: Buffer.from(code), map: undefined };
}

/**
 * Compiles the project's tests in memory, as `dev` compiles its pages: libraries keep their test
 * helpers, such as React's `act`, for that mode.
 */
export async function compileTests(context: BuildContext, options: TestOptions) {
  const { graph, workingDir: root } = context;
  const since = Date.now();
  const tests = withoutVitestFiles(
    findTests(graph, root, options.named),
    options.named,
    context.log,
  );
  const opened = await siteIn(context, await installFor(context, options), 'development');
  options.loadedCode?.refuseChanges(context, opened);
  await showTypesToEditors(opened);
  const index = entryOf(CHUNK, writeIndex(opened, tests, options.indexName));
  const { files, script, uses, consulted, probed, listed } = await withAdvisedSite(
    context,
    { ...opened, entries: [index], isWatched: !!options.loadedCode },
    (site) =>
      compile(
        site,
        [pagePlugins(site), pluginSourcePaths(site), pluginFrameworks(site)],
        takeFiles,
      ),
  );
  const searched = [...options.named, ...foldersElsewhere(graph, root)];
  const folders = [...listed, ...searched].map((folder) => `${folder}/`);
  const look: Look = (from) => ({
    ...lookAtDeclarations(opened, from),
    ...takeSnapshot([...probed, ...folders], from),
    ...(from ? snapshotOfRead(consulted, since) : takeSnapshot(consulted)),
  });
  const resolver = new SiteResolver(opened, {});
  const isOwn = (file: string): boolean =>
    resolver.isOwn(file) && !isInside(stateFolder(root), file);
  const start = await startScript(opened, uses, script);
  return { tests, files: [...files, start], script: start.name, look, isOwn };
}
