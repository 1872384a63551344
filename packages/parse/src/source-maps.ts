import remapping from '@jridgewell/remapping';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import type MagicString from 'magic-string';
import { LINE_BREAK } from './errors.js';
import type { Transformed } from './esbuild.js';

/** Where a generated file came from. An empty `map` means that no position has moved. */
export interface Origin {
  readonly file: string;
  readonly map: string;
}

/** Leads a map further back, through the origins of its sources. */
export function remapSources(
  map: string,
  originOf: (source: string) => Origin | undefined,
): string {
  // remapping would treat the paths as URLs and tidy them, so it gets numbers instead.
  const paths: string[] = [];
  const numbered = (json: string): string => {
    const { sources, ...rest }: { sources: string[] } = JSON.parse(json);
    return JSON.stringify({
      ...rest,
      sources: sources.map((source) => `${paths.push(source) - 1}`),
    });
  };
  const result = remapping(numbered(map), (number, context) => {
    const origin = context.depth === 1 ? originOf(paths[Number(number)] ?? '') : undefined;
    if (origin) paths[Number(number)] = origin.file;
    return origin?.map ? numbered(origin.map) : null;
  });
  return JSON.stringify({
    ...result,
    sources: result.sources.map((number) => paths[Number(number)]),
  });
}

/** One map from two, the older first. The newer has one source; the older may be empty. */
export function chainMaps([older, newer]: readonly [string, string]): string {
  return older ? remapSources(newer, (file) => ({ file, map: older })) : newer;
}

/** A text with edits applied, and its map back through `before` when `sourceMap` is on. */
export function applyEdits(
  edits: MagicString,
  before: Transformed,
  file: string,
  sourceMap: boolean,
): Transformed {
  if (!sourceMap) return { code: edits.toString(), map: '' };
  const step = {
    ...edits.generateMap({ hires: 'boundary', includeContent: true }),
    sources: [file],
  };
  return { code: edits.toString(), map: chainMaps([before.map, JSON.stringify(step)]) };
}

/** The user's line, from 1, for an offset in code that may have been transpiled with a map. */
export function lineAt({ code, map }: Transformed, offset: number): number {
  const before = code.slice(0, offset).split(LINE_BREAK);
  const at = { line: before.length, column: before.at(-1)?.length ?? 0 };
  return (map ? originalPositionFor(new TraceMap(map), at).line : undefined) ?? at.line;
}
