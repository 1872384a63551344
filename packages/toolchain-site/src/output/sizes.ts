import { promisify } from 'node:util';
import zlib from 'node:zlib';
import type { OutputFile } from '@calmjs/core';
import type { Manifest } from './manifest.js';

/** Another thread is worth its setting up only for a large file. */
const gzip = (content: string | Uint8Array): Buffer | Promise<Buffer> =>
  content.length < 50_000 ? zlib.gzipSync(content) : promisify(zlib.gzip)(content);

/** What a page fetches for an entry before it runs, in bytes. */
export type FirstLoad = { readonly name: string; readonly plain: number; readonly gzipped: number };

/** The files that a page loads for one key of the manifest. */
export function firstFiles(manifest: Manifest, key: string): string[] {
  const { file = '', scripts = [file], imports = [], css = [] } = manifest[key] ?? {};
  return [...scripts, ...css, ...imports.map((other) => manifest[other]?.file ?? '')];
}

export async function firstLoads(
  manifest: Manifest,
  files: readonly OutputFile[],
): Promise<FirstLoad[]> {
  const contents = new Map(files.map((file) => [file.name, file]));
  const zipped = new Map<string, Buffer | Promise<Buffer>>();
  const entries = Object.entries(manifest).filter(
    ([, { isEntry, isIsland }]) => isEntry || isIsland,
  );
  return Promise.all(
    entries.map(async ([name]) => {
      const loaded = firstFiles(manifest, name);
      for (const part of loaded)
        if (!zipped.has(part)) zipped.set(part, gzip(contents.get(part)?.content ?? ''));
      const sum = (parts: readonly (string | Uint8Array | undefined)[]): number =>
        parts.reduce((total, part) => total + Buffer.byteLength(part ?? ''), 0);
      const gzipped = sum(await Promise.all(loaded.map((part) => zipped.get(part))));
      return { name, plain: sum(loaded.map((part) => contents.get(part)?.content)), gzipped };
    }),
  );
}
