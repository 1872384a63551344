import type { Rspack } from '@rsbuild/core';

/**
 * Remembers what `read` says of each chunk of a compilation. Each question to Rspack crosses into
 * native code, and a shared chunk is asked about once for every page that loads it.
 */
export function oncePerChunk<T>(read: (compilation: Rspack.Compilation, chunk: Rspack.Chunk) => T) {
  const answers = new WeakMap<Rspack.Compilation, Map<Rspack.Chunk, T>>();
  return (compilation: Rspack.Compilation, chunk: Rspack.Chunk): T => {
    const known = answers.get(compilation) ?? new Map<Rspack.Chunk, T>();
    answers.set(compilation, known);
    const answer = known.get(chunk) ?? read(compilation, chunk);
    known.set(chunk, answer);
    return answer;
  };
}
