// Puts an error in the terms of the sources, through the bundle's source maps.
import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import path from 'node:path';
import { inspect } from 'node:util';

const FRAME = /^(?<start>\s+at (?:.*? \()?)(?<file>.+):(?<line>\d+):(?<column>\d+)(?<end>\)?.*)$/;
const maps = new Map<string, SourceMap | undefined>();

function mapOf(file: string): SourceMap | undefined {
  if (!maps.has(file)) {
    const mapFile = `${file}.map`;
    const isOurs = path.dirname(file) === __dirname && existsSync(mapFile);
    maps.set(file, isOurs ? new SourceMap(JSON.parse(readFileSync(mapFile, 'utf8'))) : undefined);
  }
  return maps.get(file);
}

/** Gives nothing for a frame that is in no source, such as the renderer's own. */
function inSources(row: string): string[] {
  const frame = FRAME.exec(row)?.groups;
  if (!frame) return [row];
  const { start, file = '', line, column, end } = frame;
  const entry = mapOf(file)?.findEntry(Number(line) - 1, Number(column) - 1);
  if (!entry || !('originalSource' in entry) || !entry.originalSource) return [];
  const source = entry.originalSource.replace(/^calmjs:\/+/, '');
  return [`${start}${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}${end}`];
}

/** Rewrites the stack traces in a text. */
export const withSourceLines = (text: string): string =>
  text.split('\n').flatMap(inSources).join('\n');

export const describeError = (error: unknown): string =>
  typeof error === 'string'
    ? error
    : withSourceLines(error instanceof Error ? (error.stack ?? '') : inspect(error));
