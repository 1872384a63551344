// Only @layer statements may stand before an @import, and Rspack gets both of these cases wrong.
import { CalmjsError } from '@calmjs/core';
import { readTextSilently } from '@calmjs/core/internal/files';
import { findReferences, type Reference } from '@calmjs/toolchain-sass/internal';
import type MagicString from 'magic-string';
import type { SourceFile } from '../../site/site.js';
import { originAmong } from './references.js';

const LAYER_STATEMENTS = /^(@layer\b[^{};]*;\s*)+$/i;

function lateImport({ url }: Reference, file: string): CalmjsError {
  const origin = originAmong(url.replace(/^\.\//, ''), new Map([[file, readTextSilently(file)]]));
  return new CalmjsError(
    `${file}:${origin?.line ?? 1}: @import "${url}" comes after other rules, where a browser ignores it`,
    { hint: 'Move it to the top of the stylesheet, above any @import of Tailwind.' },
  );
}

/** `edits` are of the printed stylesheet, which has no comments. */
export function placeImports(edits: MagicString, { site, file }: SourceFile): void {
  const css = edits.original;
  let end = /^@charset[^;]*;/.exec(css)?.[0].length ?? 0;
  for (const reference of findReferences(css).filter(({ kind }) => kind === 'import')) {
    const before = css.slice(end, reference.start).trim();
    if (LAYER_STATEMENTS.test(before)) {
      // Rspack puts the imports first, too early for the order that this gives to their layers.
      edits.update(end, reference.start, `@import "data:text/css,${encodeURIComponent(before)}";`);
    } else if (before.includes('{')) {
      if (!site.scripts.paths.isThirdParty(file)) throw lateImport(reference, file);
      edits.remove(reference.start, reference.end);
      continue;
    }
    end = reference.end;
  }
}
