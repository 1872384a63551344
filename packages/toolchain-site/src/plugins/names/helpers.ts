// Makes `calmjs/urls` and `calmjs/i18n` importable.

import type { RsbuildPlugin } from '@rsbuild/core';
import source from '#client/names/helpers';
import type { Site } from '../../site/site.js';
import { generatedFile } from '../../state.js';
import { configPlugin } from '../plugin.js';

/** The exports of each module. */
export const HELPER_MODULES: Readonly<Record<string, readonly string[]>> = {
  'calmjs/urls': ['url'],
  'calmjs/i18n': ['gettext', 'ngettext', 'pgettext', 'npgettext', 'interpolate'],
};

export const MENTION_OF_HELPERS = new RegExp(Object.keys(HELPER_MODULES).join('|'));

/** The file of each module. They export from one implementation, and so share the page's data. */
export function writeHelpers({ root }: Site): Map<string, string> {
  generatedFile(root, 'names.mjs', source);
  return new Map(
    Object.entries(HELPER_MODULES).map(([name, exports]) => {
      const code = `export { ${exports.join(', ')} } from './names.mjs';\n`;
      return [name, generatedFile(root, `${name.replace('/', '-')}.mjs`, code)];
    }),
  );
}

export function pluginNameHelpers(site: Site): RsbuildPlugin {
  const aliases = [...writeHelpers(site)].map(([name, file]) => [`${name}$`, file]);
  return configPlugin('name-helpers', { resolve: { alias: Object.fromEntries(aliases) } });
}
