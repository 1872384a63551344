// Puts an error in the terms of the sources, through the bundle's source maps.
import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname } from 'node:path';
import { inspect } from 'node:util';

const FRAME = /^(?<start>\s+at (?:.*? \()?)(?<file>.+):(?<line>\d+):(?<column>\d+)(?<end>\)?.*)$/;
const maps = new Map<string, SourceMap | undefined>();

function mapOf(file: string): SourceMap | undefined {
  if (!maps.has(file)) {
    const mapFile = `${file}.map`;
    const isOurs = dirname(file) === __dirname && existsSync(mapFile);
    maps.set(file, isOurs ? new SourceMap(JSON.parse(readFileSync(mapFile, 'utf8'))) : undefined);
  }
  return maps.get(file);
}

/** The file, line and column behind a row of a stack trace. The renderer's own frames have none. */
function placeOf(row: string): string | undefined {
  const { file = '', line, column } = FRAME.exec(row)?.groups ?? {};
  const entry = mapOf(file)?.findEntry(Number(line) - 1, Number(column) - 1);
  if (!entry || !('originalSource' in entry) || !entry.originalSource) return undefined;
  const source = entry.originalSource.replace(/^calmjs:\/+/, '');
  return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
}

function inSources(row: string): string[] {
  const frame = FRAME.exec(row)?.groups;
  if (!frame) return [row];
  const place = placeOf(row);
  return place ? [frame.start + place + frame.end] : [];
}

/** An error in one line: what it says, where it was thrown, and which file of the site led there. */
export function summarizeError(error: unknown): string {
  const rows = error instanceof Error ? (error.stack ?? '').split('\n') : [];
  const places = rows.flatMap((row) => placeOf(row) ?? []);
  const own = places.find((place) => !place.includes('node_modules/'));
  const named = [...new Set([places[0], own])].filter(Boolean);
  return named.length > 0 ? `${error}, at ${named.join(', from ')}` : String(error);
}

/** Rewrites the stack traces in a text. */
export const withSourceLines = (text: string): string =>
  text.split('\n').flatMap(inSources).join('\n');

export const describeError = (error: unknown): string =>
  typeof error === 'string'
    ? error
    : withSourceLines(error instanceof Error ? (error.stack ?? '') : inspect(error));
