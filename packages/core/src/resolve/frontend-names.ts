import { isInside, joinInside } from '../files/paths.js';
import type { Inventory } from './types.js';

/**
 * The front-end folders that a name such as `maps/parts/pin` may be in, the overriding one first,
 * each with the rest of the name.
 */
export function foldersFor(
  { frontends }: Inventory,
  request: string,
): { folder: string; rest: string }[] {
  return frontends
    .filter(({ name }) => name && `${request}/`.startsWith(`${name}/`))
    .map(({ name, path }) => ({ folder: path, rest: request.slice(name.length + 1) || 'index' }))
    .filter(({ folder, rest }) => joinInside(folder, rest))
    .reverse();
}

export const frontendAt = ({ frontends }: Inventory, file: string) =>
  frontends
    .filter(({ path }) => isInside(path, file))
    .sort((a, b) => b.path.length - a.path.length)[0];
