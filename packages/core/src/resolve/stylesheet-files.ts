import path from 'node:path';
import { isFile, realPath } from '../files/paths.js';

const EXTENSIONS = ['.scss', '.sass', '.css'];

export const hasStyleExtension = (name: string): boolean => EXTENSIONS.includes(path.extname(name));

/** `a/b` and the partial `a/_b`. */
export function withPartial(name: string): string[] {
  const { dir, base } = path.parse(name);
  return base.startsWith('_') ? [name] : [name, `${name.slice(0, dir ? -base.length : 0)}_${base}`];
}

/** The files that Sass tries for a path, in rounds. A match ends the search. */
export function stylesheetRounds(place: string, fromImport: boolean): string[][] {
  const named = (stem: string, extensions: string[]): string[][] =>
    [...(fromImport ? [`${stem}.import`] : []), stem].flatMap((name) =>
      [
        extensions.filter((item) => item !== '.css'),
        extensions.filter((item) => item === '.css'),
      ].map((round) => round.flatMap((extension) => withPartial(name + extension))),
    );
  const extension = path.extname(place);
  return hasStyleExtension(place)
    ? named(place.slice(0, -extension.length), [extension])
    : [
        ...named(place, EXTENSIONS),
        ...named(`${place.replace(/[\\/]$/, '')}${path.sep}index`, EXTENSIONS),
      ];
}

/** Every file that Sass may try for a path. */
export const stylesheetCandidates = (place: string): string[] =>
  stylesheetRounds(place, true).flat();

/** The files that a path means to Sass. More than one is an ambiguity. */
export function matchStylesheets(
  place: string,
  probed?: Set<string>,
  fromImport = false,
): string[] {
  for (const round of stylesheetRounds(place, fromImport)) {
    for (const file of round) probed?.add(file);
    const found = round.filter(isFile);
    if (found.length > 0) return found;
  }
  return [];
}

/** The stylesheet that a request names under a folder. */
export function findStylesheet(
  folder: string,
  request: string,
  probed?: Set<string>,
  fromImport = false,
): string | undefined {
  const [found] = matchStylesheets(path.join(folder, request), probed, fromImport);
  return found && realPath(found);
}
