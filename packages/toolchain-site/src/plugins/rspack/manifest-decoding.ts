import fs from 'node:fs';
import path from 'node:path';
import { isFile, isPlainUtf8, readTextSilently } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { rspackPlugin } from '../plugin.js';

/** The first byte of UTF-8's byte-order mark. No JSON starts with it otherwise. */
const MARK_START = 0xef;

function needsDecoding(file: string): boolean {
  if (path.basename(file) !== 'package.json' || !isFile(file)) return false;
  const bytes = fs.readFileSync(file);
  return bytes[0] === MARK_START || !isPlainUtf8(bytes);
}

const patternFor = (file: string): RegExp =>
  new RegExp(`^${file.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$`);

function readAsUtf8(file: string, ...rest: unknown[]): void {
  const done = rest.at(-1) as (error: null, bytes: Buffer) => void;
  done(null, Buffer.from(readTextSilently(file)));
}

/** Rspack reads a package.json itself, and only as UTF-8 without a byte-order mark. */
export const pluginManifestDecoding = ({ root, graph, links, files }: Site): RsbuildPlugin =>
  rspackPlugin('manifest-decoding', (compiler) => {
    const folders = [root, ...graph.frontends.map((item) => item.path)];
    const manifests = folders.map((folder) => path.join(folder, 'package.json'));
    const encoded = [...manifests, ...files].filter(needsDecoding);
    if (encoded.length === 0) return;
    const patterns = encoded.map((file) => patternFor(links.place(file)));
    compiler.options.experiments.useInputFileSystem = patterns;
    const fileSystem: unknown = { ...fs, readFile: readAsUtf8 };
    compiler.inputFileSystem = fileSystem as Rspack.Compiler['inputFileSystem'];
  });
