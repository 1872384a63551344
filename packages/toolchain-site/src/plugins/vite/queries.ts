// Imports that ask for a file otherwise than as its type would be handled: ?raw, ?url, text! and json!.
import { resourceModule, SCRIPT } from '@calmjs/core/internal/resolve';
import type { RsbuildPlugin } from '@rsbuild/core';
import { componentPattern, stylesheetPattern } from '../../site/language.js';
import type { Site } from '../../site/site.js';
import { digest } from '../../state.js';
import { loaderFor, type Transform } from '../loader.js';

export const OWN_QUERIES =
  /[?&](raw|url|init|sharedworker)(&|=|$)|[?&]calmjs=(module|text|json|classic|island)/;
export const URL_QUERY = /^(?!.*[?&](shared)?worker(&|=|$)).*[?&]url(&|=|$)/;
const INLINE_QUERY = /[?&]inline(&|=|$)/;

/** The condition of a rule for files that are compiled, and not copied or quoted. */
export const AS_CODE = { resourceQuery: { not: OWN_QUERIES }, dependency: { not: 'url' } };

const rawText: Transform = ({ text }) => ({ code: `export default ${JSON.stringify(text)};` });

/** A file under `text!` or `json!`, or the module that advice made of it. */
const registered: Transform = ({ site: { scripts, log }, file, loader }) => {
  const query = new URLSearchParams(loader.resourceQuery);
  const source = scripts.sources.find(
    (item) =>
      item.file === file &&
      item.content !== undefined &&
      digest([item.name, item.content]) === query.get('source'),
  );
  const kind = query.get('calmjs');
  if (kind !== 'text' && kind !== 'json') return { code: source?.content ?? '' };
  return { code: `module.exports = ${resourceModule({ ...scripts, log }, kind, file, source)};\n` };
};

export const pluginQueries = (site: Site): RsbuildPlugin => ({
  name: 'calmjs:queries',
  setup(api) {
    api.modifyBundlerChain((chain) => {
      for (const rule of chain.module.rules.values())
        if (!rule.has('resourceQuery')) rule.resourceQuery({ not: OWN_QUERIES });
    });
    api.modifyRspackConfig((config) => {
      config.module.rules?.push(
        { resourceQuery: URL_QUERY, type: 'asset/resource' },
        { resourceQuery: { and: [URL_QUERY, INLINE_QUERY] }, type: 'asset/inline' },
        {
          resourceQuery: { and: [INLINE_QUERY], not: OWN_QUERIES },
          exclude: [
            stylesheetPattern(site.knownLanguages),
            componentPattern(site.languages),
            SCRIPT,
            /\.json$/,
          ],
          type: 'asset/inline',
        },
        {
          resourceQuery: /[?&]raw(&|=|$)/,
          type: 'javascript/esm',
          use: [loaderFor(site, 'raw', rawText)],
        },
        {
          resourceQuery: /[?&]calmjs=(module|text|json)/,
          type: 'javascript/auto',
          use: [loaderFor(site, 'registered', registered)],
        },
      );
    });
  },
});
