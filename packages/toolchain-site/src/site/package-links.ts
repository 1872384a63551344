import path from 'node:path';
import type { Graph } from '@calmjs/core';
import { isFile, isInside, listFolder, nearestAmong, toPosix } from '@calmjs/core/internal/files';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { createStateFolder, linkFolder, stateFolder, writeIfChanged } from '../state.js';
import { plainName } from './entries.js';

/** The top-most Python package around a folder of front-end files; else the folder itself. */
export function enclosingPackage(folder: string): string {
  const isPackage = (place: string): boolean => isFile(path.join(place, '__init__.py'));
  const isImportRoot = (place: string): boolean =>
    ['site-packages', 'dist-packages', 'src', ''].includes(path.basename(place)) ||
    listFolder(place).some(({ name }) =>
      /^(pyproject\.toml|setup\.py)$|\.(dist|egg)-info$/.test(name),
    );
  const parent = path.dirname(folder);
  if (!isPackage(parent) && (isPackage(folder) || isImportRoot(parent))) return folder;
  let top = parent;
  while (isPackage(path.dirname(top)) && top !== path.dirname(top)) top = path.dirname(top);
  return top;
}

export interface OwnedFolder {
  readonly path: string;
  readonly owner: string;
}

/**
 * Rspack derives module ids and class names from paths. So that a build's bytes do not depend on
 * where the environment is, it sees each installed package through a link in the state folder.
 */
export class PackageLinks {
  readonly folder: string;
  /** Real folders by link, and the other way round. */
  readonly #targets = new Map<string, string>();
  readonly #anchors = new Map<string, string>();
  readonly #placed = new Map<string, string>();

  constructor(
    private readonly root: string,
    private readonly graph: Graph,
    private readonly folders: () => readonly OwnedFolder[],
  ) {
    this.folder = path.join(stateFolder(root), 'packages');
  }

  /** Before Rsbuild starts. A build that is skipped needs no links. */
  create(): void {
    const { root, graph } = this;
    createStateFolder(root);
    // Or the project's own package.json would decide what kind of module a package's file is.
    writeIfChanged(path.join(this.folder, 'package.json'), '{}\n');
    const project = graph.projectRoot && graph.name;
    for (const { path: folder, owner } of this.folders()) {
      if (owner === project && isInside(root, folder)) continue;
      const anchor = enclosingPackage(folder);
      if (!isInside(anchor, root))
        this.#add(anchor, `${plainName(owner)}/${plainName(path.basename(anchor))}`);
    }
  }

  #add(anchor: string, name: string): void {
    if (this.#anchors.has(anchor)) return;
    let link = path.join(this.folder, name);
    while (this.#targets.has(link)) link += '+';
    linkFolder(link, anchor);
    this.#targets.set(link, anchor);
    this.#anchors.set(anchor, link);
  }

  /** An npm package from outside the project, such as SWC's helpers. */
  #adopt(file: string): void {
    const found = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(toPosix(file));
    if (!found) return;
    const folder = path.normalize(found[0]);
    this.#add(folder, `node_modules/${plainName(`${found[1]}-${installedVersion(folder)}`)}`);
  }

  #translate(file: string, table: ReadonlyMap<string, string>): string | undefined {
    const folder = nearestAmong(table, file);
    return folder && table.get(folder) + file.slice(folder.length);
  }

  /** The path at which Rspack is shown a real file or folder. */
  place(file: string): string {
    let placed = this.#placed.get(file) ?? this.#translate(file, this.#anchors);
    const isOwn = [
      path.join(this.root, 'node_modules'),
      path.join(stateFolder(this.root), 'node_modules'),
    ].some((folder) => isInside(folder, file));
    if (!placed && !isOwn) {
      this.#adopt(file);
      placed = this.#translate(file, this.#anchors);
    }
    this.#placed.set(file, placed ?? file);
    return placed ?? file;
  }

  real(escaped: string): string {
    // Rspack marks a # that is part of a name.
    const placed = escaped.replaceAll('\u200b#', '#');
    return (placed.startsWith(this.folder) && this.#translate(placed, this.#targets)) || placed;
  }

  /** The request by which Rspack gets from one of its folders to a real file. */
  requestFor(file: string, from: string): string {
    const way = path.relative(from, this.place(file));
    return path.isAbsolute(way) ? way : toPosix(way).replace(/^(?!\.\.\/)/, './');
  }
}
