import { withContext } from '@calmjs/core/internal/base';
import {
  describePlace,
  describeUndeclared,
  importStyle,
  splitLoaders,
  splitQuery,
  type UnresolvedImport,
} from '@calmjs/core/internal/resolve';
import type { Node } from '@calmjs/parse';
import { type ImportSite, INTERNAL_PREFIX } from '@calmjs/parse/internal';
import { defineCode, type ScriptModule } from './module.js';
import type { ModuleTable } from './module-table.js';
import type { Resources } from './resources.js';

/** All that a build's exports reach. */
export interface Trace {
  readonly table: ModuleTable;
  readonly resources: Resources;
  readonly missing: UnresolvedImport[];
  /** The folders that patterns have searched. */
  readonly listed: Set<string>;
  /** What each `new URL()` names, whether or not it is there. */
  readonly probed: Set<string>;
}

export const placeOf = ({ table }: Trace, { file, script }: ScriptModule, node: Node): string =>
  describePlace(table.resolver.ownerOf(file), file, script.lineOf(node));

/** The id that an import stands for; none when it is absent and may be. */
export function follow(
  trace: Trace,
  module: ScriptModule,
  { site, request, mayBeAbsent }: { site: ImportSite; request: string; mayBeAbsent: boolean },
): string | undefined {
  const { table, resources } = trace;
  const { build, resolver } = table;
  const { file: importer } = module;
  const { loaders, resource } = splitLoaders(request);
  const { name, query } = splitQuery(resource);
  const style = importStyle(site.kind);
  const found = resolver.resolve(name, importer, style);
  switch (found.kind) {
    case 'empty': {
      const id = `${INTERNAL_PREFIX}empty`;
      return table.addReady(id, undefined, defineCode(id, [], 'function () { return {}; }'));
    }
    case 'missing': {
      const opaque = resources.addOpaque(loaders, resource, importer);
      if (!found.isRefused && (opaque !== undefined || mayBeAbsent)) return opaque;
      const [owner, line] = [resolver.ownerOf(importer), module.script.lineOf(site.node)];
      trace.missing.push({ request, importer, owner, line, hint: found.hint });
      return resources.addExternal(loaders, resource);
    }
    case 'external':
      return resources.addExternal(loaders, found.name);
    default: {
      if (found.undeclared) {
        build.log.warn(describeUndeclared(found.undeclared, resolver.ownerOf(importer)));
      }
      try {
        const id =
          loaders.length > 0 ? resources.add(loaders, found) : resources.embed(found, query);
        if (id !== undefined) return id;
      } catch (error) {
        throw withContext(placeOf(trace, module, site.node), error);
      }
      // The name of an npm import is defined too, for artifacts that leave that package out.
      const isNpmName =
        !found.source && !/^[.#]/.test(request) && !build.paths.isInstalled(importer);
      return table.add(found, isNpmName ? request : undefined, 'import', style === 'require');
    }
  }
}
