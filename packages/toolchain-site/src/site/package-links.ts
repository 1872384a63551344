import path from 'node:path';
import { isFile, isInside, listFolder, nearestAmong, toPosix } from '@calmjs/core/internal/files';
import {
  installedVersion,
  nodeModulesAbove,
  type PythonFiles,
} from '@calmjs/core/internal/resolve';
import type { Workspace } from '../install/index.js';
import { linkTarget, stateFolder } from '../state.js';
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

/** No distribution's plain name starts so. */
const ADOPTED = '_py';

export interface OwnedFolder {
  readonly path: string;
  readonly owner: string;
}

export interface Link {
  readonly link: string;
  readonly target: string;
}

/**
 * Rspack derives module ids and class names from paths. So that a build's bytes do not depend on
 * where the environment is, it sees each installed package through a link in the state folder.
 * This class only names the links. create-links.ts writes them.
 */
export class PackageLinks {
  readonly folder: string;
  private readonly root: string;
  /** Real folders by link, and the other way round. */
  readonly #targets = new Map<string, string>();
  readonly #anchors = new Map<string, string>();
  readonly #placed = new Map<string, string>();
  #declared: Link[] | undefined;
  /** The node_modules folders to which the way from the project is the same in every checkout. */
  readonly #installed: readonly string[];

  constructor(
    private readonly workspace: Workspace,
    private readonly pythonFiles: PythonFiles,
    private readonly folders: () => readonly OwnedFolder[],
  ) {
    const { root, npmDir, dependencies } = workspace;
    const { installFolder } = dependencies.project;
    this.root = root;
    this.folder = path.join(stateFolder(root), 'packages');
    const top = isInside(installFolder, root) ? installFolder : root;
    const isScratch = !isInside(top, npmDir) || isInside(stateFolder(root), npmDir);
    const above = isScratch ? [] : nodeModulesAbove(npmDir);
    this.#installed = above.filter((folder) => isInside(top, folder));
  }

  /** The links to the folders that packages declare. A build that is skipped never asks for them. */
  declared(): readonly Link[] {
    if (this.#declared) return this.#declared;
    const { root } = this;
    const { graph } = this.pythonFiles;
    // A scratch copy lies anywhere.
    if (this.#installed.length === 0) this.#add(this.workspace.npmDir, '_scratch');
    const project = graph.projectRoot && graph.name;
    for (const { path: folder, owner } of this.folders()) {
      if (owner === project && isInside(root, folder)) continue;
      const anchor = enclosingPackage(folder);
      if (!isInside(anchor, root))
        this.#add(anchor, `${plainName(owner)}/${plainName(path.basename(anchor))}`);
    }
    this.#declared = [...this.#targets].map(([link, target]) => ({ link, target }));
    return this.#declared;
  }

  #add(anchor: string, name: string): void {
    if (this.#anchors.has(anchor)) return;
    let link = path.join(this.folder, name);
    while (this.#targets.has(link)) link += '+';
    this.#targets.set(link, anchor);
    this.#anchors.set(anchor, link);
  }

  /** A package that declares nothing is linked when the first of its files is used. */
  #adoptPython(file: string): void {
    // The way to one of the project's own folders is the same everywhere.
    if (isInside(this.root, file) && !/[\\/](site|dist)-packages[\\/]/.test(file)) return;
    if (!this.pythonFiles.packageAt(file)) return;
    const [outermost] = this.pythonFiles
      .packageRoots()
      .filter(({ folder }) => isInside(folder, file) && !isInside(folder, this.root))
      .sort((a, b) => a.folder.length - b.folder.length);
    if (!outermost) return;
    const { folder, distribution, name } = outermost;
    this.#add(folder, `${ADOPTED}/${plainName(distribution.name)}/${plainName(name)}`);
  }

  /** Rspack's cache has paths through the links that an earlier build made. */
  #recall(placed: string): string | undefined {
    const parts = path.relative(this.folder, placed).split(path.sep).slice(0, 3);
    const target = parts[0] === ADOPTED && linkTarget(path.join(this.folder, ...parts));
    if (target) this.#add(target, parts.join('/'));
    return this.#translate(placed, this.#targets);
  }

  /** An npm package from outside the project, such as SWC's helpers. */
  #adoptNpm(file: string): void {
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
    this.declared();
    let placed = this.#placed.get(file) ?? this.#translate(file, this.#anchors);
    const isInProject = this.#installed.some((folder) => isInside(folder, file));
    if (!placed && !isInProject) {
      this.#adoptPython(file);
      if (!nearestAmong(this.#anchors, file)) this.#adoptNpm(file);
      placed = this.#translate(file, this.#anchors);
    }
    this.#placed.set(file, placed ?? file);
    return placed ?? file;
  }

  real(escaped: string): string {
    // Rspack marks a # that is part of a name.
    const placed = escaped.replaceAll('\u200b#', '#');
    if (!placed.startsWith(this.folder)) return placed;
    this.declared();
    return this.#translate(placed, this.#targets) ?? this.#recall(placed) ?? placed;
  }

  /** The link on the way to a path that `place` gave. */
  linkOn(placed: string): Link | undefined {
    const link = nearestAmong(this.#targets, placed);
    const target = link && this.#targets.get(link);
    return link && target ? { link, target } : undefined;
  }
}
