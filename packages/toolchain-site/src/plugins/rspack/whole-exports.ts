import { mayUseExportsAsThis, USE_EXPORTS_WHOLE } from '@calmjs/parse/internal';
import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { onlyWhere, rawLoader } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { AS_CODE } from '../vite/queries.js';

function keepExportsWhole(_: unknown, bytes: Buffer) {
  if (!mayUseExportsAsThis(bytes.toString())) return { code: bytes };
  return { code: Buffer.concat([bytes, Buffer.from(USE_EXPORTS_WHOLE)]) };
}

/** Keeps the exports of CommonJS that are used through `this`, which Rspack would drop. */
export const pluginWholeExports = (site: Site): RsbuildPlugin | false =>
  site.mode === 'production' &&
  rulesPlugin('whole-exports', () => [
    {
      ...AS_CODE,
      test: /\.c?js$/,
      enforce: 'post',
      use: [onlyWhere(/exports\./, rawLoader(site, 'whole-exports', keepExportsWhole))],
    },
  ]);
