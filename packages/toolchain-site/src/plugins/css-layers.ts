import { findReferences } from '@calmjs/toolchain-sass/internal';
import type MagicString from 'magic-string';

/**
 * Rspack puts what a stylesheet imports before all of its own text, so `@layer a, b;` would come too
 * late to order the imported layers. Each such statement becomes a stylesheet that is imported first.
 */
export function keepLayerOrder(edits: MagicString): void {
  const css = edits.original;
  let end = /^@charset[^;]*;/.exec(css)?.[0].length ?? 0;
  for (const reference of findReferences(css).filter(({ kind }) => kind === 'import')) {
    const before = css.slice(end, reference.start).trim();
    if (/^(@layer\b[^{};]*;\s*)+$/i.test(before))
      edits.update(end, reference.start, `@import "data:text/css,${encodeURIComponent(before)}";`);
    end = reference.end;
  }
}
