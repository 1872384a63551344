// The text of a stylesheet goes into a page, where a relative url() would start at the page's own.
import type { RsbuildPlugin } from '@rsbuild/core';
import { stylesheetPattern } from '../site/language.js';
import type { Site } from '../site/site.js';
import { standIn } from './loader.js';
import { ASSET_FOLDER } from './output-names.js';
import { OWN_QUERIES } from './queries.js';

const INLINE = /^\?inline$/;

/** Only the page knows where the output is served. */
const withAddresses = (
  file: string,
): string => `import text from ${JSON.stringify(`${file}?inline&relative`)};
export default /* @__PURE__ */ text.replace(/url\\("(?=${ASSET_FOLDER}\\/)/g, (start) => start + __webpack_public_path__);`;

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
        { test, resourceQuery: INLINE, ...standIn(site, 'inline', withAddresses) },
        { test, with: { type: 'css' }, ...standIn(site, 'sheet', asSheet) },
      );
    });
  },
});
