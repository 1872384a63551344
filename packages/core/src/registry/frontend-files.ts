import path from 'node:path';
import { compareText } from '../files/json.js';
import { isFile, isFolder, isInside, listFolder, realPath } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import { FRONTEND_GROUP, type Frontend } from '../python/frontends.js';
import { SCRIPT_EXTENSIONS } from './built-in.js';
import type { Family, Source } from './types.js';

const NOT_FRONT_END = /^\.|^(node_modules|__pycache__)$|\.py[cio]?$|~$/;

export const isStylesheet = (file: string): boolean => /\.(css|s[ac]ss)$/i.test(file);

export interface FolderFile {
  /** From the folder, with forward slashes. */
  readonly name: string;
  readonly file: string;
}

/** The files at any depth, sorted. */
export function filesUnder(
  folder: string,
  prefix = '',
  above: readonly string[] = [],
): FolderFile[] {
  return listFolder(folder)
    .filter(({ name }) => !NOT_FRONT_END.test(name))
    .sort((a, b) => compareText(a.name, b.name))
    .flatMap((item) => {
      const name = prefix + item.name;
      const written = folder + path.sep + item.name;
      if (item.isFile()) return [{ name, file: written }];
      const file = item.isDirectory() ? written : realPath(written);
      if (isFile(file)) return [{ name, file }];
      const closesLoop = [...above, folder].some((outer) => isInside(file, outer));
      return isFolder(file) && !closesLoop ? filesUnder(file, `${name}/`, [...above, folder]) : [];
    });
}

function scriptSources(frontend: Frontend, files: readonly FolderFile[]): Source[] {
  const names = new Set(files.map(({ name }) => name));
  const common = { owner: frontend.owner, registry: FRONTEND_GROUP, role: 'private' } as const;
  return files
    .filter(
      ({ name }) => !isStylesheet(name) && !/\.d\.[cm]?ts$|^package(-lock)?\.json$/.test(name),
    )
    .map(({ name, file }) => {
      const extension = SCRIPT_EXTENSIONS.find((item) => name.endsWith(item));
      const stem = extension ? name.slice(0, -extension.length) : name;
      // Of two scripts with one stem, the other is imported with its extension.
      const ownsStem = SCRIPT_EXTENSIONS.find((item) => names.has(stem + item)) === extension;
      const kind = extension ? 'module' : 'resource';
      return { ...common, name: `${frontend.name}/${ownsStem ? stem : name}`, file, kind };
    });
}

function styleSources({ name: prefix, owner }: Frontend, files: readonly FolderFile[]): Source[] {
  return files
    .filter(({ name }) => isStylesheet(name))
    .map(({ name, file }) => ({
      name: `${prefix}/${name.replace(/\.scss$/, '')}`,
      file,
      owner,
      registry: FRONTEND_GROUP,
      kind: 'style',
      role: name.includes('/') ? 'private' : 'export',
    }));
}

/** The files of the named front-end folders. A script is bundled only when something imports it. */
export function frontendSources({ frontends }: Graph, family: Family): Source[] {
  const list = family === 'script' ? scriptSources : styleSources;
  return frontends
    .filter(({ name }) => name)
    .flatMap((frontend) => list(frontend, filesUnder(frontend.path)));
}

/**
 * An artifact of packages that have nothing but front-end folders would be empty, since nothing
 * imports their files. It exports each folder's index, or else its entries.
 */
export function withFolderExports(
  sources: readonly Source[],
  { frontends, named }: Graph,
): Source[] {
  const owners = named.map(({ distribution }) => distribution.name);
  if (sources.some(({ role, owner }) => role === 'export' && owners.includes(owner)))
    return [...sources];
  const exported = new Set(
    frontends
      .filter(({ owner }) => owners.includes(owner))
      .flatMap(({ name: prefix }) => {
        const modules = sources.filter(
          ({ kind, name }) => kind === 'module' && name.startsWith(`${prefix}/`),
        );
        const index = modules.filter(({ name }) => name === `${prefix}/index`);
        return index.length > 0
          ? index
          : modules.filter(({ name }) => /^\/entries\/[^_/][^/]*$/.test(name.slice(prefix.length)));
      }),
  );
  return sources.map((source) => (exported.has(source) ? { ...source, role: 'export' } : source));
}
