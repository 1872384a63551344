import path from 'node:path';
import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { loaderFor, standIn, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';

/** Rspack compiles a worker for the address that is given to one of these. */
export const WORKER_ADDRESSES = { worker: ['String()', '...'] };

function workerModule(file: string, query: URLSearchParams): string {
  const url = `new URL(${JSON.stringify(file)}, import.meta.url)`;
  return query.has('url')
    ? `export default String(${url});`
    : `export default function (options) { return new SharedWorker(${url}, { ...options }); }`;
}

const checkInlineWorker: Transform = ({ file, text, loader, refuse }) => {
  const compiled = loader._compilation.children.findLast(({ name }) =>
    name?.endsWith(loader.resourcePath),
  );
  // Rsbuild's loader would inline the worker in spite of its errors.
  for (const error of compiled?.errors ?? []) loader.emitError(error);
  // A worker that is started from its text cannot know where the output is served.
  const asset = compiled?.getAssets().find(({ info }) => info.sourceFilename)?.info.sourceFilename;
  if (asset) {
    refuse({
      message: `${file} is imported with ?worker&inline, so it cannot find ${path.basename(asset)}`,
      hint: 'Leave out &inline, or import that file with ?inline.',
    });
  }
  return { code: text };
};

/** The forms of `?worker` that Rsbuild lacks: a shared one, and the compiled worker's address. */
export const pluginWorkerQueries = (site: Site): RsbuildPlugin =>
  rulesPlugin('worker-queries', () => [
    {
      resourceQuery: [/[?&]sharedworker(&|$)/, { and: [/[?&]worker(&|$)/, /[?&]url(&|$)/] }],
      parser: WORKER_ADDRESSES,
      ...standIn(site, 'worker', workerModule),
    },
    {
      resourceQuery: { and: [/[?&]worker(&|$)/, /[?&]inline(&|$)/] },
      enforce: 'post',
      use: [loaderFor(site, 'inline-worker', checkInlineWorker)],
    },
  ]);
