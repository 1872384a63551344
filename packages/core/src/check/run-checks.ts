import { silentLogger } from '../base/log.js';
import type { Graph } from '../graph/graph.js';
import { describeUnmet } from '../graph/resolve-graph.js';
import { findNpmProject, packageFoldersOf } from '../managers/npm-project.js';
import { findConflicts } from '../manifest/conflicts.js';
import { flattenManifest, manifestDeclarations } from '../manifest/flatten.js';
import { overrideFaults } from '../manifest/override-faults.js';
import {
  type BuildContext,
  type ContextOptions,
  openContext,
  workingDirectory,
} from '../plugin/context.js';
import { checkEntryPoints, checkExtras } from './declarations.js';
import { type Finding, guarded } from './finding.js';
import { checkInstallation } from './installation.js';
import { checkNodeModules } from './node-modules.js';
import { checkRegistry } from './registry.js';
import { checkSources } from './sources.js';

export interface CheckOptions extends Omit<ContextOptions, 'log'> {
  /** The requirements that the graph was resolved from. */
  readonly packages: readonly string[];
  readonly ignoreMissing: boolean;
  readonly strict: boolean;
  readonly online: boolean;
  /** The graph has entries. `calmjs build` then installs its npm packages, and `further` compiles its folders. */
  readonly isSite?: boolean;
  /** Checks that the core does not know, such as those of a site. */
  further?(context: BuildContext): Finding[] | Promise<Finding[]>;
}

function checkRequirements({ unmet, syncCommand }: Graph, ignoreMissing: boolean): Finding[] {
  return unmet.map((item) => ({
    level: item.installedVersion === undefined && !ignoreMissing ? 'fault' : 'warning',
    check: 'requirements',
    message: describeUnmet(item),
    fix: `Run ${syncCommand ?? `pip install "${item.requirement}"`}.`,
  }));
}

async function checkConflicts(
  graph: Graph,
  workingDir: string,
  strict: boolean,
): Promise<Finding[]> {
  const { manager } = await findNpmProject(await packageFoldersOf(graph, workingDir), workingDir);
  const conflicts = [
    ...findConflicts(graph, silentLogger),
    ...overrideFaults(flattenManifest(graph), manifestDeclarations(graph), manager),
  ];
  return conflicts.map((conflict) => ({
    level: strict ? 'fault' : 'warning',
    check: 'conflicts',
    ...conflict,
  }));
}

async function checkWithPlugins(graph: Graph, options: CheckOptions): Promise<Finding[]> {
  const context = await openContext(graph, options);
  return [
    ...(await guarded('extras', () => checkExtras(context))),
    ...(await guarded('entry-points', () => checkEntryPoints(context))),
    ...(await guarded('build', () =>
      checkSources(context, options.packages, options, options.isSite),
    )),
    ...(await guarded('site', () => options.further?.(context) ?? [])),
  ];
}

export async function runChecks(graph: Graph, options: CheckOptions): Promise<Finding[]> {
  const workingDir = workingDirectory(options.workingDir);
  const findings = [
    ...(await guarded('installation', () => checkInstallation(graph))),
    ...checkRequirements(graph, options.ignoreMissing),
    ...(await guarded('conflicts', () => checkConflicts(graph, workingDir, options.strict))),
    ...(await guarded('node_modules', () =>
      options.isSite ? [] : checkNodeModules(graph, workingDir),
    )),
    ...(await guarded('plugins', () => checkWithPlugins(graph, options))),
    ...(options.online ? await guarded('registry', () => checkRegistry(graph, workingDir)) : []),
  ];
  // One broken file can trip several checks.
  return findings.filter(
    ({ message }, index) => findings.findIndex((other) => other.message === message) === index,
  );
}
