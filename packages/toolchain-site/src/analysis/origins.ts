import path from 'node:path';
import { isInside, toPosix } from '@calmjs/core/internal/files';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { stateFolder } from '../state.js';
import { GLUE } from './shares.js';

/** The owner of a source file, and the name by which a report shows the file. */
export interface Origin {
  readonly kind: 'npm' | 'python' | 'project' | 'calmjs';
  /** The npm or Python package, or the project. */
  readonly owner: string;
  readonly name: string;
}

const IN_NPM_PACKAGE = /^.*\/node_modules\/(((?:@[^/]+\/)?[^/]+)\/.*)$/s;
const LOADING_CODE: Origin = { kind: 'calmjs', owner: 'calmjs', name: 'loading code' };

export type OriginOf = (file: string) => Origin;

export const isPackage = ({ kind }: Origin): boolean => kind === 'npm' || kind === 'python';

export function originsIn(site: Site): OriginOf {
  const { root, graph, scripts } = site;
  const resolver = new SiteResolver(site, {});
  const known = new Map<string, Origin>();
  function find(file: string): Origin {
    const [, inNpm, npmName] = IN_NPM_PACKAGE.exec(toPosix(file)) ?? [];
    if (inNpm && npmName) return { kind: 'npm', owner: npmName, name: inNpm };
    if (file === GLUE || isInside(stateFolder(root), file)) return LOADING_CODE;
    const owner = resolver.ownerOf(file) ?? graph.name;
    if (owner !== graph.name) return { kind: 'python', owner, name: scripts.paths.nameOf(file) };
    const name = isInside(root, file) ? toPosix(path.relative(root, file)) : undefined;
    return { kind: 'project', owner, name: name ?? scripts.paths.nameOf(file) };
  }
  return (file) => {
    const origin = known.get(file) ?? find(file);
    known.set(file, origin);
    return origin;
  };
}
