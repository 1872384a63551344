import type { Rspack } from '@rsbuild/core';

/** Stands in a module's CSS for the way from its chunk to the output's root. */
const TO_ROOT = /__RSPACK_PLUGIN_CSS_AUTO_PUBLIC_PATH__/g;

/** A stylesheet's module, and its part in the text of a chunk. */
export interface Sheet {
  readonly module: Rspack.Module;
  readonly chunk: Rspack.Chunk;
  text(): string;
}

export function sheetsIn(compilation: Rspack.Compilation): Sheet[] {
  const { chunks, chunkGraph, codeGenerationResults } = compilation;
  return [...chunks].flatMap((chunk) =>
    [...chunkGraph.getChunkModulesIterableBySourceType(chunk, 'css')].map((module) => ({
      module,
      chunk,
      text() {
        const { sources } = codeGenerationResults.get(module, [...chunk.runtime]);
        return String(sources.get('css')?.source() ?? '').replace(TO_ROOT, '../');
      },
    })),
  );
}

/**
 * The CSS files of a compilation that hold these sheets, with the texts that `renewed` has by
 * identifier. None, if the place of any is in doubt.
 */
export function withRenewed(
  compilation: Rspack.Compilation,
  sheets: readonly Sheet[],
  renewed: ReadonlyMap<string, string>,
): Map<string, string> {
  const files = new Map<string, string>();
  for (const { module, chunk, text } of sheets) {
    const file = [...chunk.files].find((name) => name.endsWith('.css')) ?? '';
    const whole = files.get(file) ?? String(compilation.getAsset(file)?.source.source() ?? '');
    const [before, after] = [text(), renewed.get(module.identifier())];
    const parts = before ? whole.split(before) : [];
    if (after === undefined || parts.length !== 2) return new Map();
    files.set(file, parts.join(after));
  }
  return files;
}
