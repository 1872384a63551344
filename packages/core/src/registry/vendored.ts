import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { foldersUpFrom, isFile, isFolder, joinInside, realPath } from '../files/paths.js';
import { distributionsOf, type Graph } from '../graph/graph.js';
import { type Declaration, readDeclarations, winners } from '../manifest/declarations.js';
import { entryPointsIn } from '../python/distribution.js';
import { FAMILIES } from './built-in.js';
import type { Family } from './types.js';

/** A name that `extras_calmjs` gives to a file or folder of an installed npm or bower package. */
export interface Vendored {
  readonly name: string;
  /** Absolute, with links followed. */
  readonly path: string;
  readonly isFolder: boolean;
  readonly owner: string;
  /** Whether the page supplies it at run time. */
  readonly external: boolean;
}

export function vendoredDeclarations(graph: Graph, family: Family): Declaration[] {
  const further = distributionsOf(graph).flatMap((distribution) =>
    entryPointsIn(distribution, 'calmjs.extras_keys').map(({ name }) => name),
  );
  const folders = new Set(['node_modules', 'bower_components', ...further]);
  return readDeclarations(graph.nodes, FAMILIES[family].extrasFile, [...folders]);
}

/** A workspace installs in a folder above, and only npm packages follow `workingDir` out of the project. */
function holderOf({ section, value }: Declaration, workingDir: string, projectDir: string): string {
  if (section !== 'node_modules') return projectDir;
  const name = /^(@[^/]+\/)?[^/]*/.exec(String(value))?.[0] ?? '';
  const hasIt = (folder: string): boolean => isFolder(path.join(folder, section, name));
  return foldersUpFrom(workingDir).find(hasIt) ?? workingDir;
}

/** Finds what a declaration points to. An external one need not be installed. */
export function locateVendored(
  declaration: Declaration,
  workingDir: string,
  external: boolean,
  projectDir = workingDir,
): Vendored {
  const { node, section, name, value } = declaration;
  const owner = node.distribution.name;
  const subject = `${owner} maps ${name} to ${section}/${value}`;
  const folder = joinInside(holderOf(declaration, workingDir, projectDir), section);
  const written = folder && joinInside(folder, String(value));
  if (!written || !joinInside(workingDir, name)) {
    throw new CalmjsError(
      written
        ? `${subject}, but a module name may not be a path out of its folder`
        : `${subject}, which is outside ${folder ? section : 'the working directory'}`,
      { hint: `Correct the extras in ${path.basename(node.distribution.metadataPath)}'s project.` },
    );
  }
  const file = [written, `${written}.js`, `${written}.scss`].find(isFile);
  if (!file && !isFolder(written) && !external) {
    const manager = section === 'bower_components' ? 'bower' : 'npm';
    throw new CalmjsError(`${subject}, which is not in ${workingDir}`, {
      hint: `Run calmjs ${manager} --install ${owner} there, or correct the path in its extras.`,
    });
  }
  const isWhole = !file && (isFolder(written) || !path.extname(written));
  return { name, path: realPath(file ?? written), isFolder: isWhole, owner, external };
}

/** The flattened extras. Those of distributions outside `bundled` are external. */
export function collectVendored(
  graph: Graph,
  family: Family,
  workingDir: string,
  bundled: ReadonlySet<string>,
  projectDir = workingDir,
): Vendored[] {
  const standing = winners(vendoredDeclarations(graph, family));
  const rank = new Map(graph.nodes.map((node, index) => [node, index]));
  // Two folders may map one name; the later distribution has it.
  const byName = new Map(
    standing
      .toSorted((a, b) => (rank.get(a.node) ?? 0) - (rank.get(b.node) ?? 0))
      .map((declaration) => [declaration.name, declaration]),
  );
  return [...byName.values()].map((declaration) =>
    locateVendored(
      declaration,
      workingDir,
      !bundled.has(declaration.node.distribution.name),
      projectDir,
    ),
  );
}
