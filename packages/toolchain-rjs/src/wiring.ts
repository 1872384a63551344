import { describePlace } from '@calmjs/core/internal/resolve';
import { createStarResolver, type StarExports } from '@calmjs/parse/internal';
import { isScriptModule, isWrapped, type Link, type ScriptModule } from './module.js';
import type { ModuleTable } from './module-table.js';
import { groupId, needsOwnRequire, type Plan } from './plan.js';
import type { Interop } from './runtime.js';

export interface Wire {
  readonly id: string;
  readonly interop: Interop;
  /** Whether it has names that show only at run time. */
  readonly isOpen: boolean;
  /** Whether it says, as an export named `module.exports`, what a `require` of it gives. */
  readonly choosesExports: boolean;
}

/** All that a module's code depends on beside its own file, as plain data. */
export interface Wiring {
  /** For each of its links. */
  readonly wires: readonly Wire[];
  /** Of its `define`, if it is wrapped. */
  readonly dependencies: readonly string[];
  /** The records in its cycle, if it is a record. */
  readonly group: readonly string[] | undefined;
  readonly hasOwnRequire: boolean;
  /** The names that `export *` adds, each with the star's specifier. */
  readonly starred: readonly (readonly [string, string])[];
  readonly ambiguous: readonly string[];
}

export const declaredLink = ({ links }: ScriptModule, specifier: string): Link | undefined =>
  links.find((link) => link.site.kind === 'esm' && link.specifier === specifier);

export function createWirer({ modules, resolver, build }: ModuleTable, { records }: Plan) {
  const esModule = (id: string | undefined): ScriptModule | undefined => {
    const module = modules.get(id ?? '');
    return isScriptModule(module) && module.format === 'esm' ? module : undefined;
  };
  const starsOf = createStarResolver({
    describe: (id) => esModule(id)?.script.es,
    follow(id, specifier) {
      const module = esModule(id);
      return module && declaredLink(module, specifier)?.id;
    },
  });

  function wire({ importsAsNode }: ScriptModule, { id }: Link): Wire {
    const target = esModule(id);
    if (target) {
      const choosesExports = target.script.es.exported.has('module.exports');
      return { id, interop: 'module', isOpen: starsOf(id).isOpen, choosesExports };
    }
    // What another artifact has may be an ES module, and only the flag can tell.
    const interop = importsAsNode && modules.has(id) ? 'node' : 'flag';
    return { id, interop, isOpen: true, choosesExports: false };
  }

  function dependenciesOf(module: ScriptModule, hasOwnRequire: boolean): string[] {
    const own = records.get(module.id);
    const ids = module.links.flatMap(({ id, timing }) => {
      const group = hasOwnRequire ? records.get(id) : undefined;
      if (timing === 'callback') return [];
      if (!group) return timing === 'perhaps' && isScriptModule(modules.get(id)) ? [] : [id];
      if (group === own) return [];
      return timing === 'first' && !own ? [id] : [groupId(group)];
    });
    return [...new Set(ids)];
  }

  function warnOfAbsentNames(module: ScriptModule): void {
    const { file, script } = module;
    const wanted = new Set([...script.es.imported.values(), ...script.es.exported.values()]);
    for (const item of wanted) {
      if (typeof item === 'string' || item.name === null) continue;
      const target = esModule(declaredLink(module, item.specifier)?.id);
      if (!target || target.script.es.exported.has(item.name)) continue;
      const { names, ambiguous, isOpen }: StarExports = starsOf(target.id);
      const isAmbiguous = ambiguous.has(item.name);
      if (names.has(item.name) || (isOpen && !isAmbiguous && item.name !== 'default')) continue;
      const place = describePlace(resolver.ownerOf(file), file, script.lineOf(item.node));
      const why = isAmbiguous ? 'has two export * with conflicting' : 'does not export';
      build.log[build.paths.isInstalled(file) ? 'info' : 'warn'](
        `${place}: '${item.specifier}' ${why} '${item.name}', so it is undefined`,
      );
    }
  }

  return (module: ScriptModule): Wiring => {
    const hasOwnRequire = isWrapped(module) && needsOwnRequire(module, records);
    const stars = module.format === 'esm' ? starsOf(module.id) : undefined;
    if (stars) warnOfAbsentNames(module);
    return {
      wires: module.links.map((link) => wire(module, link)),
      dependencies: dependenciesOf(module, hasOwnRequire),
      group: records.get(module.id),
      hasOwnRequire,
      starred: [...(stars?.names ?? [])],
      ambiguous: [...(stars?.ambiguous ?? [])],
    };
  };
}
