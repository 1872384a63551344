import type { SourceMap } from '@calmjs/core';
import {
  decodedMappings,
  encodedMappings,
  presortedDecodedMap,
  TraceMap,
} from '@jridgewell/trace-mapping';
import type { Rendered } from './render.js';

const LINE_BREAKS = /\r\n|[\r\n\u2028\u2029]/g;

/** The artifact's map, from the maps of its parts in the order in which r.js wrote them. */
export function joinMaps(code: string, parts: readonly Rendered[]): SourceMap {
  const sources: (string | null)[] = [];
  const sourcesContent: (string | null)[] = [];
  const lines: [number, number, number, number][][] = [];
  let [offset, line] = [0, 0];
  for (const part of parts) {
    const start = code.indexOf(part.code.trimEnd(), offset);
    if (!part.map || start < 0) continue;
    line += code.slice(offset, start).match(LINE_BREAKS)?.length ?? 0;
    offset = start;
    const map = new TraceMap(part.map);
    for (const [index, segments] of decodedMappings(map).entries()) {
      lines[line + part.mapLine + index] = segments.flatMap(([column, source, row, at]) =>
        source === undefined ? [] : [[column, sources.length + source, row ?? 0, at ?? 0]],
      );
    }
    sources.push(...map.sources);
    sourcesContent.push(...map.sources.map((_, index) => map.sourcesContent?.[index] ?? null));
  }
  const mappings = Array.from(lines, (segments) => segments ?? []);
  const joined = presortedDecodedMap({ version: 3, sources: [], names: [], mappings });
  return { version: 3, sources, sourcesContent, names: [], mappings: encodedMappings(joined) };
}
