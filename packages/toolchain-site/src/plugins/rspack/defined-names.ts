// Rspack has no way to ask what is defined, and its DefinePlugin keeps the table in the private `_args`.
import { isJsonObject } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';

/** The names in a table of definitions, in which one may be an object of further ones, or its JSON. */
function namesIn(table: unknown, prefix = ''): string[] {
  if (typeof table === 'string' && table.startsWith('{"')) {
    try {
      return namesIn(JSON.parse(table), prefix);
    } catch {
      return [];
    }
  }
  return Object.entries(isJsonObject(table) ? table : {}).flatMap(([key, value]) => [
    prefix + key,
    ...namesIn(value, `${prefix}${key}.`),
  ]);
}

/** The names that calmjs, Rsbuild, the project's configuration or a plugin in it has defined. */
export function definedNames({ options, rspack }: Rspack.Compiler): Set<string> {
  const names = options.plugins.flatMap((plugin) => {
    if (plugin instanceof rspack.DefinePlugin) return namesIn(plugin._args[0]);
    if (plugin instanceof rspack.EnvironmentPlugin)
      return plugin.keys.map((key) => `process.env.${key}`);
    return [];
  });
  return new Set(['process.env.NODE_ENV', ...names]);
}
