import fs from 'node:fs';
import path from 'node:path';
import { isFile, isPlainUtf8, readText } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import type { Job } from './job.js';

/** The engine reads a package.json itself, and only as UTF-8 without a byte-order mark. */
export function decodeManifests({ plan, layout, files }: Job): Rspack.RspackPluginFunction {
  const folders = [plan.root, ...plan.graph.frontends.map((item) => item.path)];
  const candidates = [
    ...folders.flatMap((folder) =>
      ['package.json', 'tsconfig.json'].map((name) => path.join(folder, name)),
    ),
    ...files.filter((file) => path.basename(file) === 'package.json'),
  ];
  const encoded = candidates.filter(isFile).filter((file) => {
    const bytes = fs.readFileSync(file);
    return bytes[0] === 0xef || !isPlainUtf8(bytes);
  });
  return (compiler) => {
    if (encoded.length === 0) return;
    const exactly = (file: string): RegExp =>
      new RegExp(`^${file.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$`);
    compiler.options.experiments.useInputFileSystem = encoded.map((file) =>
      exactly(layout.place(file)),
    );
    const readFile = (file: string, ...rest: unknown[]): void =>
      (rest.at(-1) as (error: null, bytes: Buffer) => void)(
        null,
        Buffer.from(readText(file, () => {})),
      );
    compiler.inputFileSystem = { ...fs, readFile } as unknown as Rspack.Compiler['inputFileSystem'];
  };
}
