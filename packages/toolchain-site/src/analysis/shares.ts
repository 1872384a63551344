import path from 'node:path';
import { decode } from '@jridgewell/sourcemap-codec';
import type { EmittedMap } from '../plugins/files/source-paths.js';

/** Stands for the code that Rspack adds to load and join the modules. */
export const GLUE = '';

/** Bytes by source file. They add up to the size of the emitted file. */
export type Shares = ReadonlyMap<string, number>;

/** Finds the start of a JSON module. In mapped code, a mapping would lie between the call and its text. */
const JSON_MODULE = /(?=JSON\.parse\(['"`])/;

/**
 * Gives each byte to the source of the last mapping before it on its line. Rspack maps no JSON
 * file, so each is known by its size among `jsonSizes`, which are those in this code.
 */
export function sharesOf(
  code: string,
  { sources, mappings }: Pick<EmittedMap, 'sources' | 'mappings'>,
  jsonSizes: ReadonlyMap<string, number>,
  isStylesheet = false,
): Shares {
  const shares = new Map<string, number>();
  const nearestJson = (bytes: number): string | undefined =>
    [...jsonSizes].sort(([, a], [, b]) => Math.abs(a - bytes) - Math.abs(b - bytes))[0]?.[0];
  function add(source: string | undefined, run: string): void {
    for (const text of run.split(JSON_MODULE).filter(Boolean)) {
      const bytes = Buffer.byteLength(text);
      const owner = (JSON_MODULE.test(text) && nearestJson(bytes)) || source;
      const file = owner && path.isAbsolute(owner) ? owner : GLUE;
      shares.set(file, (shares.get(file) ?? 0) + bytes);
    }
  }
  const mapped = decode(mappings);
  let source = sources[0];
  // Rspack adds nothing to a stylesheet, whose map has gaps at nested rules.
  const unmapped = () => (isStylesheet ? source : undefined);
  for (const [index, line] of code.split(/(?<=\n)/).entries()) {
    let start = 0;
    source = unmapped();
    for (const [column, sourceIndex] of mapped[index] ?? []) {
      // Half of a surrogate pair would count as three bytes.
      const end = /[\udc00-\udfff]/.test(line[column] ?? '') ? column + 1 : column;
      add(source, line.slice(start, end));
      start = Math.max(start, end);
      source = sourceIndex === undefined ? unmapped() : sources[sourceIndex];
    }
    add(source, line.slice(start));
  }
  return shares;
}
