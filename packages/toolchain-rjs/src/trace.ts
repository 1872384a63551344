import { type Build, CalmjsError, type Source } from '@calmjs/core';
import { cycleGroups } from '@calmjs/core/internal/graph';
import { isTestSource } from '@calmjs/core/internal/registry';
import { npmModulesOfExternals, vendoredModules } from '@calmjs/core/internal/resolve';
import { type ImportSite, literalText, URL_IMPORT } from '@calmjs/parse/internal';
import { linkComputed } from './computed-names.js';
import { follow, placeOf, type Trace } from './follow.js';
import { isInFactory, neededIds, type ScriptModule, type Timing } from './module.js';
import { ModuleTable, type ReadScript } from './module-table.js';
import { Resources } from './resources.js';
import { hidesDefine } from './script.js';
import { linkUrls } from './urls.js';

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

function timingOf({ format, script }: ScriptModule, site: ImportSite): Timing {
  if (site.kind === 'dynamic') return 'callback';
  if (site.kind === 'esm') return 'first';
  if (site.kind === 'amd') {
    const isOwn =
      format === 'amd' && script.analysis.defines.some(({ call }) => call === site.owner);
    return isOwn ? 'first' : 'callback';
  }
  return format === 'commonjs' && script.prologue.has(site.owner) ? 'first' : 'later';
}

function link(trace: Trace, module: ScriptModule): void {
  const { build, resolver } = trace.table;
  const { file, format, script, links } = module;
  const { imports, defines, topLevelAwait } = script.analysis;
  if (topLevelAwait) {
    const place = placeOf(trace, module, topLevelAwait);
    throw new CalmjsError(`${place}: top-level await cannot be expressed in an AMD module`, {
      hint: 'Move it into an async function, or use calmjs webpack or calmjs build.',
    });
  }
  const definedHere = new Set(defines.map(({ id }) => literalText(id)));
  const isTest = isTestSource(resolver.sourceAt(file));
  for (const site of imports.filter(({ unfollowed }) => !unfollowed)) {
    const timing = timingOf(module, site);
    const { specifier } = site;
    // A test may ask for what it defines, what its fake server has, or what is to fail.
    let mayBeAbsent = site.optional || (isTest && !!site.isDeferred);
    if (format === 'amd') {
      const within = defines.find((define) => isInFactory(site, define));
      // Outside the factory it is a UMD file's CommonJS branch, which will not run.
      if (site.kind === 'commonjs' && !within) continue;
      if (specifier !== undefined && definedHere.has(specifier)) continue;
      // RequireJS itself looks inside a factory only when there is no dependency list.
      mayBeAbsent ||= within?.dependencies !== undefined && build.paths.isInstalled(file);
    } else if (hidesDefine(script) && defines.some(({ call }) => call === site.owner)) continue;
    if (specifier === undefined) linkComputed(trace, module, site);
    // RequireJS loads a script by its URL.
    else if (site.kind !== 'amd' || !URL_IMPORT.test(specifier)) {
      const id = follow(trace, module, { site, request: specifier, mayBeAbsent });
      if (id !== undefined) links.push({ site, specifier, id, timing });
    }
  }
  linkUrls(trace, module);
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
    (id) => neededIds(modules.get(id)),
  );
  for (const { from, item } of late) {
    if (groups.get(from) === groups.get(item.id)) item.timing = 'callback';
  }
}

export function traceImports(build: Build, read: ReadScript): Trace {
  const table = new ModuleTable(build, read);
  const resources = new Resources(table);
  const trace: Trace = { table, resources, missing: [], listed: new Set(), probed: new Set() };
  addExports(trace);
  for (const module of table.scripts) link(trace, module);
  resources.addPluginsForComputedNames();
  keepCyclesBroken(table);
  return trace;
}
