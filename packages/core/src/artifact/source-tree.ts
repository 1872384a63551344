import path from 'node:path';
import { isJsonObject, ownValue } from '../files/json.js';
import { type Distribution, readMetadataJson } from '../python/distribution.js';
import { localProject } from '../python/editable.js';
import { normalizeName } from '../python/names.js';
import { readPyproject } from '../python/pyproject.js';

/** What the build backend noted of the project that a distribution was built from. */
export interface SourceTree {
  /** The folders of its Python packages, from the project's folder. */
  readonly packages: readonly string[];
  /** The project's folder. Only an editable install has it. */
  readonly root: string | undefined;
  /** Where an `into` folder is in the project. Only an editable install knows. */
  folderOf(into: string): string | undefined;
}

export function sourceTreeOf(distribution: Distribution): SourceTree {
  const noted = readMetadataJson(distribution, 'calmjs_source_tree.json') ?? {};
  const root = typeof noted.root === 'string' ? noted.root : undefined;
  return {
    packages: Array.isArray(noted.packages) ? noted.packages.map(String) : [],
    root,
    folderOf(into) {
      const folder = isJsonObject(noted.folders) ? ownValue(noted.folders, into) : undefined;
      return root && typeof folder === 'string' ? path.join(root, folder) : undefined;
    },
  };
}

async function declaresArtifactsOf({ key }: Distribution, folder: string): Promise<boolean> {
  const pyproject = await readPyproject(path.join(folder, 'pyproject.toml'));
  // setup.py or setup.cfg may be what names the project.
  const name = pyproject.value('project', 'name') ?? pyproject.value('tool', 'poetry', 'name');
  const hasArtifacts = pyproject.value('tool', 'calmjs', 'artifacts') !== undefined;
  return hasArtifacts && normalizeName(String(name ?? key)) === key;
}

/** The folder of the distribution's pyproject.toml. There is none after an install from an index. */
export async function findProjectOf(
  distribution: Distribution,
  workingDir: string,
): Promise<string | undefined> {
  const { root } = sourceTreeOf(distribution);
  if (root) return root;
  if (await declaresArtifactsOf(distribution, workingDir)) return workingDir;
  const installedFrom = localProject(distribution)?.root;
  const isThere = installedFrom && (await declaresArtifactsOf(distribution, installedFrom));
  return isThere ? installedFrom : undefined;
}
