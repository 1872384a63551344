import path from 'node:path';
import type { Build, Output, Source, ToolchainOptions } from '@calmjs/core';
import { runOnce, takeInventory } from '@calmjs/core/internal/build';
import { isFolder, readText } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { type SourceChoice, TEST_REGISTRY } from '@calmjs/core/internal/registry';
import type { Inventory } from '@calmjs/core/internal/resolve';
import { analyzeModule, needsTranspiling, parseLean } from '@calmjs/parse/internal';
import { INDEX_NAME } from './page-script.js';
import type { TestSources } from './test-sources.js';

export interface BundleRequest extends SourceChoice {
  readonly toolchain: string;
  readonly options?: ToolchainOptions | undefined;
  readonly buildDir?: string | undefined;
  /** Whether finished artifacts supply the sources, so that the bundle holds only the tests. */
  readonly againstArtifacts: boolean;
  readonly wrapTests: boolean;
}

export interface TestBundle {
  readonly output: Output;
  readonly build: Build;
  /** Test files that the page loads as classic scripts. */
  readonly scripts: readonly Source[];
}

function isClassicScript({ file }: Source): boolean {
  if (needsTranspiling(file)) return false;
  const { isEsm, freeNames, imports } = analyzeModule(parseLean(readText(file), file), file);
  return !isEsm && imports.length === 0 && freeNames.size === 0;
}

function generated(
  workingDir: string,
  name: string,
  role: Source['role'],
  content: string,
): Source {
  // No such file exists: the path only says where its imports are resolved from.
  const file = path.join(workingDir, `${name}.generated.js`);
  return {
    name,
    file,
    role,
    content,
    owner: 'calmjs',
    registry: TEST_REGISTRY,
    kind: 'module',
  };
}

function withTests(
  inventory: Inventory,
  sources: TestSources,
  scripts: readonly Source[],
  { againstArtifacts, toolchain }: BundleRequest,
): Inventory {
  const { workingDir } = inventory;
  const rows = sources.tests.map((test) => {
    const name = JSON.stringify(test.name);
    return `[${name}, ${scripts.includes(test) ? 'null' : `function () { return import(${name}); }`}]`;
  });
  const taken = new Set([...inventory.sources, ...inventory.vendored].map(({ name }) => name));
  // `import { expect } from 'chai'` gets the page's own, unless the package brings another.
  const frameworks = ['chai', 'sinon', 'mocha']
    .filter((name) => !taken.has(name))
    .filter(
      (name) =>
        name === 'mocha' ||
        !inventory.npm.has(name) ||
        !isFolder(path.join(workingDir, 'node_modules', name)),
    )
    .map((name) =>
      generated(
        workingDir,
        name,
        'private',
        `module.exports = ${name === 'mocha' ? 'window' : `window.${name}`};`,
      ),
    );
  // A helper may be required by a computed name, but must not run unasked. AMD exports are lazy
  // by nature; webpack's are not, so there the table gets getters.
  const isAmd = toolchain === 'rjs';
  const getters = sources.all
    .filter((source) => !isAmd && source.kind === 'module' && !sources.tests.includes(source))
    .map(({ name }) => JSON.stringify(name))
    .map(
      (name) =>
        `Object.defineProperty(require('__calmjs__').modules, ${name}, { get: () => require(${name}), configurable: true });\n`,
    );
  const index = `${getters.join('')}module.exports = [\n${rows.join(',\n')}\n];\n`;
  const testNames = new Set(sources.all.map(({ name }) => name));
  return {
    ...inventory,
    // An artifact has the extras' files, but no names for what is inside their folders.
    vendored: inventory.vendored.map((item) =>
      againstArtifacts ? { ...item, external: !isFolder(item.path) } : item,
    ),
    npm: againstArtifacts
      ? new Map([...inventory.npm.keys()].map((name) => [name, { external: false }]))
      : inventory.npm,
    sources: [
      ...inventory.sources.filter(({ name }) => !testNames.has(name)),
      ...sources.all.map(
        (source): Source =>
          source.kind === 'module'
            ? { ...source, registry: TEST_REGISTRY, role: isAmd ? source.role : 'private' }
            : source,
      ),
      ...frameworks,
      generated(workingDir, INDEX_NAME, 'export', index),
    ],
  };
}

/** Builds the tests, with the sources or without, by the toolchain under test. */
export async function buildTestBundle(
  context: BuildContext,
  request: BundleRequest,
  sources: TestSources,
): Promise<TestBundle> {
  const { toolchain, againstArtifacts } = request;
  const selection: SourceChoice = againstArtifacts
    ? { ...request, sourcepathMethod: 'none', bundlepathMethod: 'none' }
    : request;
  const scripts = request.wrapTests ? [] : sources.tests.filter(isClassicScript);
  // The page reaches modules through __calmjs__, and stack traces read best unminimised.
  const { disableCalmjsCompat, webpackEntryPoint, optimizeMinimize, format, ...options } =
    request.options ?? {};
  let made: Pick<TestBundle, 'output' | 'build'> | undefined;
  await runOnce(
    context,
    {
      toolchain,
      options,
      target: path.join(context.workingDir, 'calmjs-tests.js'),
      sourceMap: true,
      collect: async () =>
        withTests(await takeInventory(context, 'script', selection), sources, scripts, request),
      publish(output, build) {
        made = { output, build };
      },
    },
    request.buildDir,
  );
  if (!made) throw new Error('the build ended without an output');
  return { ...made, scripts };
}
