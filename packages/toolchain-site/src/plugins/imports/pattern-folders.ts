// Finds the folder at which a glob or a computed name starts. The folder may not exist yet.
import path from 'node:path';
import { isFolder } from '@calmjs/core/internal/files';
import { isRelative, npmPackageName, STATIC_PREFIX } from '@calmjs/core/internal/resolve';
import { linkTo } from '../../site/create-links.js';
import type { CompilationState, Site, SourceFile } from '../../site/site.js';
import { updateMirror } from '../../site/static-mirror.js';
import { listTemplates } from '../../site/templates.js';

/** The folder that a name means, made ready to be read. */
export function openFolder(
  site: Site,
  { resolver }: CompilationState,
  name: string,
  from: string,
): string | undefined {
  const folder = resolver.folder(name, from);
  if (folder) updateMirror(site, folder);
  return folder;
}

/** The places of a folder under `@static/` or `@py/`. */
function pythonPlaces(start: string, { site, state, loader }: SourceFile): string[] {
  // A new app may bring another place. Its Python files are among the files that this search lists.
  loader.cacheable(false);
  state.searches.push({ query: [site.root], files: listTemplates([site.root], site.outDir) });
  const probed = new Set<string>();
  const places = site.scripts.pythonFiles.placesOf(start, probed);
  for (const place of probed) state.consulted.add(place);
  return places;
}

/** Where an absent folder would be, if its name starts with an alias or with the name of a package. */
function expectedPlaces(start: string, from: string, { site, state }: SourceFile): string[] {
  const aliased = state.resolver.aliased(start) ?? start;
  if (path.isAbsolute(aliased)) return [site.links.real(aliased)];
  const { tsconfig } = site.settings;
  const prefixes = Object.keys(tsconfig?.options.paths ?? {}).map((key) => key.replace(/\*.*/, ''));
  if (tsconfig && prefixes.some((prefix) => prefix && start.startsWith(prefix)))
    return tsconfig.placesOf(`${start}_`).map(path.dirname);
  const name = npmPackageName(aliased);
  const packageFolder = openFolder(site, state, `${name}/`, from);
  return packageFolder ? [path.join(packageFolder, aliased.slice(name.length))] : [];
}

/** The places of a folder with a name such as `maps/locales/`. An unknown name has none. */
export function placesOfFolder(start: string, from: string, source: SourceFile): string[] {
  const { resolver } = source.state;
  const inPython = resolver.isPythonName(start) ? pythonPlaces(start, source) : [];
  if (inPython.length > 0) return inPython;
  // There is no static folder at all yet.
  if (start.startsWith(STATIC_PREFIX) && resolver.isPythonName(start))
    return [path.join(source.site.root, 'static', start.slice(STATIC_PREFIX.length))];
  const present = openFolder(source.site, source.state, start, from);
  const places = present ? [present] : expectedPlaces(start, from, source);
  return places.map((place) => path.resolve(place));
}

/** Has the script compiled again when the folder changes, appears or goes. */
export function dependOnFolder(folder: string, { site, loader }: SourceFile): void {
  if (isFolder(folder)) loader.addContextDependency(linkTo(site.links, folder));
  else loader.addMissingDependency(folder);
}

/** Whether the start of a computed name leads to a known place, at which there is no folder. */
export function isAbsentFolder(start: string, source: SourceFile): boolean {
  const from = path.dirname(source.file);
  const present = openFolder(source.site, source.state, start, from);
  let places = present ? [present] : [path.resolve(from, start)];
  if (!present && !isRelative(start)) places = placesOfFolder(start, from, source);
  for (const place of places) dependOnFolder(path.resolve(place), source);
  return places.length > 0 && !places.some(isFolder);
}
