import path from 'node:path';
import type { Language, LanguageFile } from '@calmjs/core';

interface Less {
  readonly FileManager: new () => object;
  render(text: string, options: object): Promise<{ css: string; map?: string }>;
}

/** Less reads every import through this, so that names and overrides hold as in Sass. */
function fileManager({ FileManager }: Less, { findStylesheet, readText }: LanguageFile): object {
  return Object.assign(new FileManager(), {
    supportsSync: () => false,
    async loadFile(request: string, folder: string, { ext = '' }) {
      const filename = [request + ext, request]
        .map((name) => findStylesheet(name, path.resolve(folder)))
        .find(Boolean);
      if (filename) return { filename, contents: readText(filename) };
      throw Object.assign(new Error(`cannot resolve @import '${request}'`), { type: 'File' });
    },
  });
}

export const less: Language = {
  name: 'Less',
  family: 'style',
  package: 'less',
  extensions: ['.less'],
  async compile(source) {
    const compiler = source.requireNpm('less') as Less;
    const install = (_: Less, plugins: { addFileManager(manager: object): void }): void =>
      plugins.addFileManager(fileManager(compiler, source));
    const { css, map } = await compiler.render(source.text, {
      filename: source.file,
      // A url() starts at the file in which it is written.
      rewriteUrls: 'all',
      sourceMap: { outputSourceFiles: true, disableSourcemapAnnotation: true },
      plugins: [{ install }],
    });
    return { code: css, map: map ? JSON.parse(map) : undefined };
  },
};
