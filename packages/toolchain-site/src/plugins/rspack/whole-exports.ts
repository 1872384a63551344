import { isFile, readText } from '@calmjs/core/internal/files';
import { mayUseExportsAsThis, USE_EXPORTS_WHOLE } from '@calmjs/parse/internal';
import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { rawLoader } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { AS_CODE } from '../vite/queries.js';

/** Keeps the exports of CommonJS that are used through `this`, which Rspack would drop. */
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
              code: Buffer.concat([bytes, Buffer.from(USE_EXPORTS_WHOLE)]),
            })),
          ],
        },
      ],
    },
  ]);
