// Rspack drops each export of CommonJS that no importer names, even if another one uses it through `this`.
import { isFile, readText } from '@calmjs/core/internal/files';
import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../site/site.js';
import { rawLoader } from './loader.js';
import { rulesPlugin } from './plugin.js';
import { AS_CODE } from './queries.js';

const captured = (text: string, pattern: RegExp): Set<string | undefined> =>
  new Set(Array.from(text.matchAll(pattern), ([, name]) => name));

/** Parsing all of npm's scripts would be slow, and a wrong yes only keeps code that is not used. */
function mayUseExportsAsThis(text: string): boolean {
  if (!text.includes('exports.') || !text.includes('this')) return false;
  const exported = captured(text, /\bexports\.([\w$]+)\s*=/g);
  const holders = captured(text, /(?<![\w$.])([\w$]+)\s*=\s*this\s*[,;\n]/g).add('this');
  for (const [, holder, name] of text.matchAll(/(?<![\w$.])([\w$]+)\.([\w$]+)/g))
    if (holders.has(holder) && exported.has(name)) return true;
  return false;
}

/** Rspack leaves the exports alone once it sees their object used whole. */
const USE_WHOLE = Buffer.from("\n;typeof exports == 'object' && exports;\n");

export const pluginWholeExports = (site: Site): RsbuildPlugin | false =>
  site.mode === 'production' &&
  rulesPlugin('whole-exports', () => [
    {
      ...AS_CODE,
      test: /\.c?js$/,
      rules: [
        {
          include: (file) => isFile(file) && mayUseExportsAsThis(readText(file, () => {})),
          enforce: 'post',
          use: [
            rawLoader(site, 'whole-exports', (_, bytes) => ({
              code: Buffer.concat([bytes, USE_WHOLE]),
            })),
          ],
        },
      ],
    },
  ]);
