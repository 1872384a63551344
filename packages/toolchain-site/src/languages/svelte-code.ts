// The JavaScript that is written in a Svelte component, as Svelte's own parser finds it.
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { splitLines } from '@calmjs/core/internal/files';
import type { CodePiece } from '../site/language.js';
import { requireNpm } from '../site/require-npm.js';
import type { Site } from '../site/site.js';

interface SvelteNode {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  /** A comment's text. */
  readonly data?: string;
}

interface Parser {
  parse(source: string, options: object): object;
  preprocess(source: string, steps: object): Promise<{ readonly code: string }>;
}

/** Of a template's expressions only the calls matter, and the scripts are taken whole. */
const WANTED = new Set(['Program', 'CallExpression', 'Comment']);

function wantedNodes(value: unknown): SvelteNode[] {
  if (typeof value !== 'object' || value === null) return [];
  if (WANTED.has((value as SvelteNode).type)) return [value as SvelteNode];
  return Object.values(value).flatMap(wantedNodes);
}

export async function codeInSvelte(
  site: Site,
  file: string,
  written: string,
): Promise<CodePiece[]> {
  const parser = requireNpm(site, 'svelte/compiler') as Parser;
  // Svelte cannot parse Sass or Less, so only the line breaks of the styles are kept.
  const style = ({ content }: { content: string }) => ({ code: content.replace(/./g, '') });
  const { code: text } = await parser.preprocess(written, { style });
  function toPiece({ type, start, end, data = '' }: SvelteNode): CodePiece {
    return {
      code: type === 'Comment' ? `/*${data.replaceAll('*/', '* /')}*/` : text.slice(start, end),
      line: splitLines(text.slice(0, start)).length,
      extension: '.ts',
      isInTemplate: type !== 'Program',
    };
  }
  try {
    return wantedNodes(parser.parse(text, { modern: true })).map(toPiece);
  } catch (cause) {
    const line = Object(cause).start?.line ?? 1;
    throw new CalmjsError(`${file}:${line}: ${errorMessage(cause)}`, { cause });
  }
}
