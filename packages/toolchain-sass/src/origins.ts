import { splitLines } from '@calmjs/core/internal/files';
import type { Importer } from 'sass';
import type { Engine } from './engine.js';
import { findReferences, type Reference } from './references.js';
import { markedSheet, marksBetween } from './sheet.js';
import type { Stylesheets } from './stylesheets.js';

export interface Origin {
  readonly file: string;
  /** From 1. */
  readonly line: number;
}

const lineCount = (text: string): number => text.split(/\r|\n/).length;

/** Where a URL is written, when it is spelt out in just one place and used just once. */
export function plainOrigin(
  url: string,
  references: readonly Reference[],
  texts: ReadonlyMap<string, string>,
): Origin | undefined {
  if (references.filter((reference) => reference.url === url).length > 1) return undefined;
  const [only, ...others] = [...texts].filter(([, text]) => text.includes(url));
  if (!only || others.length > 0) return undefined;
  const [file, text] = only;
  const [before = '', after = '', ...further] = text.split(url);
  const isWhole =
    /(url\(\s*["']?|@import\s*["'])$/i.test(before.slice(-40)) && /^["')\s]/.test(after);
  return isWhole && further.length === 0 ? { file, line: splitLines(before).length } : undefined;
}

/**
 * Where each reference of a compiled stylesheet is written: its value first, then its property.
 *
 * Only a source map tells, and Sass leaves out a mapping that has the line numbers of the one
 * before it, even in another file. So this compiles again, expanded, with each file that may hold
 * a reference moved down to lines of its own.
 */
export async function traceReferences(
  engine: Engine,
  root: string,
  { importer, texts, fileOf }: Stylesheets,
): Promise<Origin[][]> {
  const shifts = new Map<string | undefined, number>();
  let free = [...texts.values()].reduce((most, text) => Math.max(most, lineCount(text)), 0);
  for (const [file, text] of texts) {
    if (!/url\(|image-set\(|\.css\b/i.test(text)) continue;
    shifts.set(file, free);
    free += lineCount(text);
  }
  const shifting: Importer<'sync'> = {
    ...importer,
    load(url) {
      const loaded = importer.load(url);
      const padding = '\n'.repeat(shifts.get(fileOf(url)) ?? 0);
      return loaded && { ...loaded, contents: padding + loaded.contents };
    },
  };
  const { css, sourceMap } = await engine.compile(root, {
    importers: [shifting],
    sourceMap: true,
    logger: { warn() {}, debug() {} },
  });
  const sheet = markedSheet(css, sourceMap?.mappings ?? '', sourceMap?.sources.map(fileOf) ?? []);
  return findReferences(css).map(({ statement, start }) =>
    marksBetween(sheet, statement, start + 1)
      .reverse()
      .map(({ file, line }) => ({ file, line: line + 1 - (shifts.get(file) ?? 0) })),
  );
}
