import path from 'node:path';
import { isUserError } from '@calmjs/core/internal/base';
import type { Rspack } from '@rsbuild/core';
import { stateFolder, writeIfChanged } from '../state.js';
import type { Job } from './job.js';

export type LoaderContext = Rspack.LoaderContext;

export interface LoaderInput {
  readonly bytes: Buffer;
  /** The real path. */
  readonly file: string;
  readonly loader: LoaderContext;
  readonly job: Job;
}

export interface Loaded {
  readonly code: string;
  /** Without one, the map of the loader before stands. */
  readonly map?: object | undefined;
}

export type Transform = (input: LoaderInput) => Loaded | Promise<Loaded>;

// The engine wants a loader to be a file, and this one calls the function in its options.
const LOADER = `module.exports = function (bytes, map) {
  const done = this.async();
  this.getOptions().run(this, bytes).then((result) => done(null, result.code, result.map ?? map), done);
};
module.exports.raw = true;
`;

export interface Problem {
  readonly message: string;
  readonly hint?: string | undefined;
}

const PACKED = /calmjs-problem:([\w-]+)/;

/** The engine rewords what a loader throws, and keeps warnings in its cache. This survives both. */
export const pack = ({ message, hint }: Problem): Error =>
  new Error(
    `calmjs-problem:${Buffer.from(JSON.stringify({ message, hint })).toString('base64url')}`,
  );

export function unpack(text: string): Problem | undefined {
  const packed = PACKED.exec(text)?.[1];
  return packed ? JSON.parse(Buffer.from(packed, 'base64url').toString()) : undefined;
}

/** Makes a function a loader. */
export function loaderFor(
  job: Job,
  name: string,
  transform: Transform,
): Rspack.RuleSetLoaderWithOptions {
  const file = path.join(stateFolder(job.plan.root), 'loader.cjs');
  writeIfChanged(file, LOADER);
  async function run(loader: LoaderContext, bytes: Buffer): Promise<Loaded> {
    try {
      return await transform({ bytes, file: job.layout.real(loader.resourcePath), loader, job });
    } catch (error) {
      throw isUserError(error) ? pack(error) : error;
    }
  }
  return { loader: file.replaceAll('#', '\u200b#'), ident: `calmjs-${name}`, options: { run } };
}
