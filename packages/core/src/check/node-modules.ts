import path from 'node:path';
import { joinInside } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import { npmPackages } from '../manifest/flatten.js';
import { inRange, isRange, unalias } from '../manifest/ranges.js';
import { installedVersion } from '../resolve/npm-names.js';
import type { Finding } from './finding.js';

export function checkNodeModules(graph: Graph, workingDir: string): Finding[] {
  const declarations = npmPackages(graph);
  const names = graph.named.map(({ distribution }) => distribution.name).join(' ');
  const fix = `Run calmjs npm --install ${names}.`;
  return declarations.flatMap(({ name, value, section, node }): Finding[] => {
    const folder = joinInside(path.join(workingDir, 'node_modules'), name);
    const version = folder && installedVersion(folder);
    const subject = `${node.distribution.name} asks for ${name} ${value}`;
    if (version === undefined) {
      if (section === 'optionalDependencies') return [];
      return [
        {
          level: 'fault',
          check: 'node_modules',
          message: `${subject}, which is not in node_modules`,
          fix,
        },
      ];
    }
    // A package may stand in two sections, and only one version of it can be installed.
    const isMet = declarations
      .filter((other) => other.name === name)
      .map((other) => unalias(name, String(other.value)).wanted)
      .some((wanted) => !isRange(wanted) || inRange(version, wanted));
    return isMet
      ? []
      : [
          {
            level: 'fault',
            check: 'node_modules',
            message: `${subject}, but node_modules has ${version}`,
            fix,
          },
        ];
  });
}
