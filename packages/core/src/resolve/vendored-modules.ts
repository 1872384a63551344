import path from 'node:path';
import { isInside } from '../files/paths.js';
import type { Source } from '../registry/types.js';
import { importStyle, isRelative, isScript } from './requests.js';
import type { Inventory, Resolver } from './types.js';

const isModuleFile = (file: string): boolean => isScript(file) || file.endsWith('.json');

/** The extras that are modules of an artifact: the files, and the folders that have a main file. */
export function vendoredModules({ sources, vendored, workingDir }: Inventory, resolver: Resolver) {
  const from = path.join(workingDir, 'index.js');
  const taken = new Set(sources.map(({ name }) => name));
  return vendored.flatMap(({ name, owner, path: place }) => {
    const found = taken.has(name) ? undefined : resolver.resolve(name, from, 'require');
    const isModule =
      found?.kind === 'file' && isInside(place, found.file) && isModuleFile(found.file);
    return isModule ? [{ name, owner, file: found.file }] : [];
  });
}

type ListImports = (
  source: Source,
) => readonly { readonly specifier: string | null | undefined; readonly kind: string }[];

/** An artifact without sources is there for npm's modules, so it holds those that they import. */
export function npmModulesOfExternals(
  { sources }: Inventory,
  resolver: Resolver,
  importsOf: ListImports,
) {
  if (sources.some(({ role }) => role === 'export')) return [];
  const modules = new Map<string, { name: string; owner: string; file: string }>();
  for (const source of sources.filter(
    ({ role, kind }) => role === 'external' && kind === 'module',
  )) {
    for (const { specifier: name, kind } of resolver.blaming(source.file, () =>
      importsOf(source),
    )) {
      if (!name || isRelative(name) || name.includes('!')) continue;
      const style = importStyle(kind);
      const found = resolver.resolve(name, source.file, style);
      // Where a package has a file for each style, the one for `require` can serve both.
      if (
        found.kind === 'file' &&
        isModuleFile(found.file) &&
        (style === 'require' || !modules.has(name))
      ) {
        modules.set(name, { name, owner: source.owner, file: found.file });
      }
    }
  }
  return [...modules.values()];
}
