import path from 'node:path';
import { isFile } from '@calmjs/core/internal/files';
import { originalPositionFor, type SourceMapInput, TraceMap } from '@jridgewell/trace-mapping';
import type { Served } from './site.js';

const NOT_WRITTEN_HERE = /[\\/](node_modules|\.calmjs)[\\/]/;

/** Gives the frames of a browser's stack trace that are in the user's files, as `path:line:column`. */
export function createStackMapper(site: readonly Served[]): (stack: string) => string[] {
  const tracers = new Map<Served, TraceMap>();
  function locate(served: Served, line: number, column: number): string[] {
    const { map, file } = served;
    if (!map) return file ? [`${file}:${line}:${column}`] : [];
    // By number, since the library would treat the paths as URLs.
    const tracer =
      tracers.get(served) ??
      new TraceMap({
        ...map,
        sources: map.sources.map((_, index) => `${index}`),
      } as SourceMapInput);
    tracers.set(served, tracer);
    const original = originalPositionFor(tracer, { line, column: column - 1 });
    const source = original.source === null ? null : map.sources[Number(original.source)];
    const isUsers = source && path.isAbsolute(source) && isFile(source);
    return isUsers ? [`${source}:${original.line}:${(original.column ?? 0) + 1}`] : [];
  }
  const placesIn = (stack: string): string[] =>
    [...stack.matchAll(/http:\/\/127\.0\.0\.1:\d+(\/[^\s:]+):(\d+):(\d+)/g)].flatMap(
      ([, url, line, column]) => {
        const served = site.find((file) => file.url === url);
        return served ? locate(served, Number(line), Number(column)) : [];
      },
    );
  return (stack) => {
    const places = placesIn(stack);
    const own = places.filter((place) => !NOT_WRITTEN_HERE.test(place));
    return own.length > 0 ? own : places;
  };
}
