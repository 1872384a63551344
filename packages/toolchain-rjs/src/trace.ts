import type { Build, Source } from '@calmjs/core';
import { cycleGroups } from '@calmjs/core/internal/graph';
import {
  describeUndeclared,
  importStyle,
  isRelative,
  npmModulesOfExternals,
  splitLoaders,
  type UnresolvedImport,
  vendoredModules,
} from '@calmjs/core/internal/resolve';
import { type ImportSite, INTERNAL_PREFIX, literalText } from '@calmjs/parse/internal';
import { defineCode, eagerIds, isInFactory, type ScriptModule } from './module.js';
import { ModuleTable, type ReadScript } from './module-table.js';
import { Resources } from './resources.js';

/** All that a build's exports reach. */
export interface Trace {
  readonly table: ModuleTable;
  readonly resources: Resources;
  readonly missing: Omit<UnresolvedImport, 'line'>[];
}

function addExports({ table, resources }: Trace): void {
  const { sources } = table.build;
  const extras = vendoredModules(table.build, table.resolver).map(({ name, file }) =>
    table.add({ file }, name, 'extra'),
  );
  const exported = sources.filter(({ role }) => role === 'export');
  for (const source of exported.filter(({ kind }) => kind === 'module')) {
    table.included.add(table.add({ file: source.file, source }, source.name, 'source'));
  }
  for (const source of exported.filter(({ loaders }) => loaders)) resources.addExported(source);
  const importsOf = (source: Source) => table.read(source.file, source).analysis.imports;
  for (const { name, file } of npmModulesOfExternals(table.build, table.resolver, importsOf)) {
    table.included.add(table.add({ file }, name, 'import'));
  }
  // Last, so that the order of the imports decides which classic script runs before which.
  for (const id of extras) table.included.add(id);
}

/** The id that an import stands for; none when it is absent and may be. */
function follow(
  trace: Trace,
  importer: string,
  site: ImportSite,
  mayBeAbsent: boolean,
): string | undefined {
  const { table, resources } = trace;
  const { build, resolver } = table;
  const request = site.specifier ?? '';
  const { loaders, resource } = splitLoaders(request);
  const found = resolver.resolve(resource, importer, importStyle(site.kind));
  switch (found.kind) {
    case 'empty': {
      const id = `${INTERNAL_PREFIX}empty`;
      return table.addReady(id, undefined, defineCode(id, [], 'function () { return {}; }'));
    }
    case 'missing': {
      const opaque = resources.addOpaque(loaders, resource, importer);
      if (opaque !== undefined || mayBeAbsent) return opaque;
      trace.missing.push({
        request,
        importer,
        owner: resolver.ownerOf(importer),
        hint: found.hint,
      });
      return resources.addExternal(loaders, resource);
    }
    case 'external':
      return resources.addExternal(loaders, found.name);
    default: {
      if (loaders.length > 0) {
        return resolver.blaming(importer, () => resources.add(loaders, found));
      }
      if (found.undeclared) {
        build.log.warn(describeUndeclared(found.undeclared, resolver.ownerOf(importer)));
      }
      // The name of an npm import is defined too, for artifacts that leave that package out.
      const isNpmName = !found.source && !isRelative(request) && !build.paths.isInstalled(importer);
      return table.add(
        found,
        isNpmName ? request : undefined,
        'import',
        importStyle(site.kind) === 'require',
      );
    }
  }
}

function link(trace: Trace, { file, format, script, links }: ScriptModule): void {
  const { imports, defines } = script.analysis;
  const definedHere = new Set(defines.map(({ id }) => literalText(id)));
  for (const site of imports) {
    if (site.specifier === undefined) continue;
    let mayBeAbsent = site.optional;
    if (format === 'amd') {
      const within = defines.find((define) => isInFactory(site, define));
      // Outside the factory it is a UMD file's CommonJS branch, which will not run.
      if (definedHere.has(site.specifier) || (site.kind === 'commonjs' && !within)) continue;
      // RequireJS itself looks inside a factory only when there is no dependency list.
      mayBeAbsent ||=
        within?.dependencies !== undefined && trace.table.build.paths.isInstalled(file);
    } else if (defines.some(({ call }) => call === site.owner)) continue;
    const id = follow(trace, file, site, mayBeAbsent);
    const isEager =
      site.kind === 'amd'
        ? defines.some(({ call }) => call === site.owner)
        : site.kind !== 'dynamic';
    if (id !== undefined) links.push({ site, id, isEager });
  }
}

/** A `require` inside a factory that has a dependency list is AMD's own way to break a cycle. */
function keepCyclesBroken({ modules, scripts }: ModuleTable): void {
  const late = scripts.flatMap(({ id, format, script, links }) => {
    const listed =
      format === 'amd' ? script.analysis.defines.filter((define) => define.dependencies) : [];
    return links
      .filter(({ site }) => listed.some((define) => isInFactory(site, define)))
      .map((item) => ({ from: id, item }));
  });
  const groups = cycleGroups(
    late.map(({ from }) => from),
    (id) => eagerIds(modules.get(id)),
  );
  for (const { from, item } of late) {
    if (groups.get(from) === groups.get(item.id)) item.isEager = false;
  }
}

export function traceImports(build: Build, read: ReadScript): Trace {
  const table = new ModuleTable(build, read);
  const trace: Trace = { table, resources: new Resources(table), missing: [] };
  addExports(trace);
  for (const module of table.scripts) link(trace, module);
  keepCyclesBroken(table);
  return trace;
}
