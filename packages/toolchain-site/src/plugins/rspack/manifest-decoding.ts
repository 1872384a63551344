import fs from 'node:fs';
import path from 'node:path';
import { isFile, isPlainUtf8, readTextSilently } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { rspackPlugin } from '../plugin.js';

function isEncoded(file: string): boolean {
  const bytes = fs.readFileSync(file);
  return bytes[0] === 0xef || !isPlainUtf8(bytes);
}

/** Rspack reads a package.json itself, and only as UTF-8 without a byte-order mark. */
export const pluginManifestDecoding = ({ root, graph, links, files }: Site): RsbuildPlugin =>
  rspackPlugin('manifest-decoding', (compiler) => {
    const folders = [root, ...graph.frontends.map((item) => item.path)];
    const encoded = [
      ...folders.map((folder) => path.join(folder, 'package.json')),
      ...files,
    ].filter((file) => path.basename(file) === 'package.json' && isFile(file) && isEncoded(file));
    if (encoded.length === 0) return;
    compiler.options.experiments.useInputFileSystem = encoded.map(
      (file) => new RegExp(`^${links.place(file).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$`),
    );
    const readFile = (file: string, ...rest: unknown[]): void =>
      (rest.at(-1) as (error: null, bytes: Buffer) => void)(
        null,
        Buffer.from(readTextSilently(file)),
      );
    compiler.inputFileSystem = { ...fs, readFile } as unknown as Rspack.Compiler['inputFileSystem'];
  });
