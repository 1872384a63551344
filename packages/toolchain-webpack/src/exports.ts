import path from 'node:path';
import { type Build, CalmjsError, type Resolver, type Source } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';
import { exportName } from '@calmjs/core/internal/registry';
import { isScript, npmModulesOfExternals, vendoredModules } from '@calmjs/core/internal/resolve';
import { describeEsModule } from '@calmjs/parse/internal';
import { singleEntry, type WebpackOptions } from './options.js';
import { parseFile, readImports } from './read-imports.js';
import { reexportCode, singleEntryCode, tableEntryCode, tableModuleCode } from './runtime.js';

export interface Export {
  readonly name: string;
  readonly file: string;
  readonly owner: string;
  readonly source?: Source;
}

export interface Entry {
  readonly exports: readonly Export[];
  readonly code: string;
  /** The name that the UMD wrapper exports. */
  readonly library: string;
}

function listExports(build: Build, resolver: Resolver): Export[] {
  const own = build.sources
    .filter(({ role, kind, loaders }) => role === 'export' && (kind === 'module' || loaders))
    .map((source) => ({
      name: exportName(source),
      file: source.file,
      owner: source.owner,
      source,
    }));
  const imported = npmModulesOfExternals(build, resolver, (source) =>
    readImports(build, source.file, source),
  );
  const extras = vendoredModules(build, resolver).filter(
    (extra) => !imported.some(({ name }) => name === extra.name),
  );
  // Extras last, so that the order of the imports decides which classic script runs before which.
  return [...own, ...imported, ...extras];
}

/** CommonJS and AMD have no names that could be exported, and so become the default. */
function exportKinds(build: Build, { file, source }: Export) {
  const isCode = source ? source.kind === 'module' : isScript(file);
  const parsed = isCode ? build.resolver.blaming(file, () => parseFile(build, file)) : undefined;
  if (!parsed?.analysis.isEsm) return { hasNames: false, hasDefault: true };
  return { hasNames: true, hasDefault: describeEsModule(parsed.program).exported.has('default') };
}

export function planEntry(build: Build<WebpackOptions>, resolver: Resolver): Entry {
  const { disableCalmjsCompat, webpackEntryPoint, format } = build.options;
  const entryPoint = singleEntry(build.options);
  const exports = listExports(build, resolver);
  const names = exports.map(({ name }) => name);
  if (entryPoint === undefined) {
    if (webpackEntryPoint !== undefined) {
      build.log.warn('--webpack-entry-point has no effect without --disable-calmjs-compat');
    }
    const library = disableCalmjsCompat ? path.parse(build.targetName).name : '__calmjs__';
    const code =
      format === 'esm' ? tableModuleCode(names, !disableCalmjsCompat) : tableEntryCode(names);
    return { exports, code, library };
  }
  const index = names.indexOf(entryPoint);
  const chosen = exports[index];
  if (!chosen) {
    const near = nearestName(entryPoint, names);
    throw new CalmjsError(`the entry point ${entryPoint} is not a module of this build`, {
      hint: near
        ? `Did you mean ${near}?`
        : `calmjs modules ${build.packages.join(' ')} lists them.`,
    });
  }
  const code =
    format === 'esm' ? reexportCode(index, exportKinds(build, chosen)) : singleEntryCode(index);
  return { exports, code, library: entryPoint };
}
