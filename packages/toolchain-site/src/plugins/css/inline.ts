// The text of a stylesheet goes into a page, where a relative url() would start at the page's own.

import { findReferences, isLocal } from '@calmjs/toolchain-sass/internal';
import type { RsbuildPlugin } from '@rsbuild/core';
import type MagicString from 'magic-string';
import finishText from '#client/inline-stylesheet';
import { stylesheetPattern } from '../../site/language.js';
import type { Site, SourceFile } from '../../site/site.js';
import { ASSET_FOLDER } from '../files/output-names.js';
import { standIn } from '../loader.js';
import { OWN_QUERIES } from '../vite/queries.js';

/** What Rspack makes of the stylesheet, before the page has completed it. */
const UNFINISHED = '?inline&relative';
const INLINE = {
  and: [/[?&]inline(&|=|$)/],
  not: [OWN_QUERIES, (query: string) => query === UNFINISHED],
};
const HIDDEN_IMPORT = '@calmjs-import';

/** Rspack would take an @import of a URL out of the text, and apply it to the page. */
export function hideUrlImports(edits: MagicString, { loader }: SourceFile): void {
  if (loader.resourceQuery !== UNFINISHED) return;
  const text = edits.original;
  for (const { kind, url, start, end } of findReferences(text)) {
    if (kind !== 'import' || isLocal(url)) continue;
    const rule = encodeURIComponent(text.slice(start, end));
    edits.remove(start, end).append(`${HIDDEN_IMPORT} "${rule}";`);
  }
}

const asText = (
  file: string,
): string => `import unfinished from ${JSON.stringify(file + UNFINISHED)};
const hiddenImport = '${HIDDEN_IMPORT}';
const assetFolder = '${ASSET_FOLDER}';
${finishText}`;

const asSheet = (file: string): string => `import text from ${JSON.stringify(`${file}?inline`)};
const sheet = new CSSStyleSheet();
sheet.replaceSync(text);
export default sheet;`;

/** A stylesheet as a value: its text with `?inline`, and a CSSStyleSheet with `{ type: 'css' }`. */
export const pluginInlineCss = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:inline-css',
  setup(api) {
    api.modifyBundlerChain((chain, { CHAIN_ID }) => {
      const styles = chain.module.rule(CHAIN_ID.RULE.CSS);
      styles.resourceQuery({ not: [OWN_QUERIES, INLINE] }).with({ type: { not: 'css' } });
    });
    api.modifyRspackConfig((config) => {
      const test = stylesheetPattern(site.knownLanguages);
      config.module.rules?.push(
        { test, resourceQuery: INLINE, ...standIn(site, 'inline', asText) },
        { test, with: { type: 'css' }, ...standIn(site, 'sheet', asSheet) },
      );
    });
  },
});
