import path from 'node:path';
import { joinInside } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import { findNpmProject, packageFoldersOf } from '../managers/npm-project.js';
import { npmPackages } from '../manifest/flatten.js';
import { inRange, isRange, unalias } from '../manifest/ranges.js';
import { installedVersion } from '../resolve/npm-names.js';
import type { Finding } from './finding.js';

export async function checkNodeModules(graph: Graph, workingDir: string): Promise<Finding[]> {
  const names = graph.named.map(({ distribution }) => distribution.name).join(' ');
  const fix = `Run calmjs npm --install ${names}.`;
  const project = await findNpmProject(await packageFoldersOf(graph, workingDir), workingDir);
  return npmPackages(graph).flatMap(({ name, value, isOptional, node }): Finding[] => {
    const version = [workingDir, project.folder, project.installFolder]
      .flatMap((folder) => joinInside(path.join(folder, 'node_modules'), name) ?? [])
      .map(installedVersion)
      .find((found) => found !== undefined);
    const { wanted } = unalias(name, String(value));
    if (version === undefined ? isOptional : !isRange(wanted) || inRange(version, wanted))
      return [];
    const found =
      version === undefined ? 'which is not in node_modules' : `but node_modules has ${version}`;
    const message = `${node.distribution.name} asks for ${name} ${value}, ${found}`;
    return [{ level: 'fault', check: 'node_modules', message, fix }];
  });
}
