import path from 'node:path';
import { type Build, CalmjsError, type Resolver, type Source } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';
import { exportName } from '@calmjs/core/internal/registry';
import { npmModulesOfExternals, vendoredModules } from '@calmjs/core/internal/resolve';
import type { WebpackOptions } from './options.js';
import { readImports } from './read-imports.js';
import { singleEntryCode, tableEntryCode } from './runtime.js';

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

export function planEntry(build: Build<WebpackOptions>, resolver: Resolver): Entry {
  const { disableCalmjsCompat, webpackEntryPoint: entryPoint } = build.options;
  const exports = listExports(build, resolver);
  const names = exports.map(({ name }) => name);
  if (!disableCalmjsCompat || entryPoint === undefined) {
    if (entryPoint !== undefined) {
      build.log.warn('--webpack-entry-point has no effect without --disable-calmjs-compat');
    }
    const library = disableCalmjsCompat ? path.parse(build.targetName).name : '__calmjs__';
    return { exports, code: tableEntryCode(names), library };
  }
  if (!names.includes(entryPoint)) {
    const near = nearestName(entryPoint, names);
    throw new CalmjsError(`the entry point ${entryPoint} is not a module of this build`, {
      hint: near
        ? `Did you mean ${near}?`
        : `calmjs modules ${build.packages.join(' ')} lists them.`,
    });
  }
  return { exports, code: singleEntryCode(names.indexOf(entryPoint)), library: entryPoint };
}
