import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { loaderFor, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { WORKER_ADDRESSES } from '../scripts/workers.js';
import { AS_CODE } from '../vite/queries.js';

const SERVICE = /[\\/]node_modules[\\/]monaco-editor[\\/]esm[\\/].*[\\/]editorWorkerService\.js$/;

const markWorker: Transform = ({ text }) => ({
  code: text.replace(/(?<=esmModuleLocationBundler: \(\) => )new URL\(.*\)/, 'String($&)'),
});

/** Monaco takes its main worker's address far from `new Worker`, so the file would be copied without its imports. */
export const pluginMonaco = (site: Site): RsbuildPlugin =>
  rulesPlugin('monaco', () => [
    {
      ...AS_CODE,
      test: SERVICE,
      parser: WORKER_ADDRESSES,
      use: [loaderFor(site, 'monaco', markWorker)],
    },
  ]);
