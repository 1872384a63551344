import { readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { MANIFEST_FILE, type Manifest } from './manifest.js';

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

/** A longer list would push the build's warnings off the screen. */
const MOST_ENTRIES = 30;
const LARGEST = 10;

export type FirstLoads = {
  /** How many entries and islands the site has. */
  readonly total: number;
  /** Of all of them, or of the largest. */
  readonly listed: readonly FirstLoad[];
};

const sumOf = (contents: readonly (string | Uint8Array)[]): number =>
  contents.reduce((total, content) => total + Buffer.byteLength(content), 0);

/** Compresses only the files of the entries that it lists. */
export async function firstLoads(
  manifest: Manifest,
  contentOf: (file: string) => string | Uint8Array,
  listsAll = false,
): Promise<FirstLoads> {
  const entries = Object.entries(manifest)
    .filter(([, { isEntry, isIsland }]) => isEntry || isIsland)
    .map(([name]) => {
      const files = firstFiles(manifest, name);
      return { name, files, plain: sumOf(files.map(contentOf)) };
    });
  const chosen =
    listsAll || entries.length <= MOST_ENTRIES
      ? entries
      : entries.toSorted((a, b) => b.plain - a.plain).slice(0, LARGEST);
  const files = [...new Set(chosen.flatMap(({ files }) => files))];
  const compressed = await Promise.all(files.map((file) => gzip(contentOf(file))));
  const gzipped = new Map(files.map((file, index) => [file, compressed[index] ?? '']));
  const listed = chosen.map(({ name, files, plain }) => ({
    name,
    plain,
    gzipped: sumOf(files.map((file) => gzipped.get(file) ?? '')),
  }));
  return { total: entries.length, listed };
}

/** The same for every entry of a site that was built earlier. */
export function allFirstLoadsIn(outDir: string): Promise<FirstLoads> {
  const read = (file: string): Buffer => readFileSync(path.join(outDir, file));
  return firstLoads(JSON.parse(read(MANIFEST_FILE).toString()), read, true);
}
