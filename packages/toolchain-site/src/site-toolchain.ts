import type { Build, Output, Toolchain } from '@calmjs/core';
import { type BuildRequest, runOnce } from '@calmjs/core/internal/build';
import { formatJson } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { RsbuildConfig } from '@rsbuild/core';
import { siteChunks } from './engine/chunks.js';
import { compile } from './engine/compile.js';
import type { Job } from './engine/job.js';
import { siteRuntime } from './engine/runtime.js';
import { RSBUILD_VERSIONS } from './install/rsbuild-version.js';
import { describeSite } from './output/manifest.js';
import type { Plan } from './plan/plan.js';

export const DEV_RUNTIME = '_runtime';

type SiteRequest = Pick<BuildRequest, 'target' | 'sourceMap' | 'publish'>;

/** Takes a site through the pipeline of every toolchain, so that advice has its say. */
export function runSite(
  context: BuildContext,
  plan: Plan,
  request: SiteRequest,
  link: (build: Build) => Promise<Output>,
) {
  const toolchain: Toolchain = {
    name: 'site',
    description: 'Build the entries of a site',
    family: 'script',
    extension: '.json',
    collectsLike: 'webpack',
    engine: () => ['rsbuild', RSBUILD_VERSIONS['@rsbuild/core']],
    // The engine reads the sources where they are.
    start: () => ({ stage() {}, link }),
  };
  const from = { plugin: { name: 'calmjs.site', setup() {} } };
  const extensions = {
    ...context.extensions,
    toolchains: [...context.extensions.toolchains, { toolchain, from }],
  };
  return runOnce(
    { ...context, extensions },
    { ...request, toolchain: 'site', collect: () => plan.scripts },
  );
}

/** The engine's settings for pages of ES modules. */
export function siteConfig(job: Job): RsbuildConfig {
  const { splitChunks, plugin } = siteChunks(job);
  const isDev = job.plan.mode === 'development';
  return {
    output: { module: true },
    splitChunks: false,
    tools: {
      rspack(config, { rspack }) {
        // A long id stays when other modules come and go, and with it the name of its file.
        const ids = [
          new rspack.ids.CompactHashedModuleIdsPlugin({ minLength: 5 }),
          new rspack.ids.CompactHashedChunkIdsPlugin({ minLength: 5 }),
        ];
        config.plugins.push(plugin, siteRuntime(isDev), ...(isDev ? [] : ids));
        config.optimization = {
          ...config.optimization,
          splitChunks,
          // Hot updates need one runtime for the page.
          ...(isDev
            ? { runtimeChunk: { name: DEV_RUNTIME }, chunkIds: 'deterministic' }
            : { usedExports: 'global', moduleIds: false, chunkIds: false }),
        };
      },
    },
  };
}

/** Its `code` is the manifest. */
export async function linkSite(job: Job, cache: RsbuildConfig = {}): Promise<Output> {
  const config = [siteConfig(job), cache];
  const { taken, inputs } = await compile(job, config, (compilation) =>
    describeSite(compilation, job.entries),
  );
  return { code: formatJson(taken.manifest), files: taken.files, ...inputs };
}
