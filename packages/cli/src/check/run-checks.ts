import type { Graph, Logger } from '@calmjs/core';
import {
  describeUnmet,
  findConflicts,
  silentLogger,
  workingDirectory,
} from '@calmjs/core/internal';
import type { Arguments } from '../command.js';
import { projectFor } from '../open.js';
import { checkArtifacts } from './artifacts.js';
import { checkEntryPoints, checkExtras } from './declarations.js';
import { type Finding, guarded } from './finding.js';
import { checkScriptImports, checkStylesheets } from './imports.js';
import { checkNodeModules } from './node-modules.js';
import { checkRegistry } from './registry.js';

function checkRequirements({ unmet }: Graph, ignoreMissing: boolean): Finding[] {
  return unmet.map((item) => ({
    level: item.installedVersion === undefined && !ignoreMissing ? 'fault' : 'warning',
    check: 'requirements',
    message: describeUnmet(item),
    fix: `Run pip install "${item.requirement}".`,
  }));
}

async function checkConflicts(graph: Graph, strict: boolean): Promise<Finding[]> {
  const conflicts = await findConflicts(graph, silentLogger);
  return conflicts.map((conflict) => ({
    level: strict ? 'fault' : 'warning',
    check: 'conflicts',
    ...conflict,
  }));
}

async function checkProject(graph: Graph, args: Arguments, log: Logger): Promise<Finding[]> {
  const project = await projectFor(graph, args, log);
  return [
    ...(await guarded('extras', () => checkExtras(project))),
    ...(await guarded('entry-points', () => checkEntryPoints(project))),
    ...(await guarded('imports', () => checkScriptImports(project))),
    ...(await guarded('imports', () => checkStylesheets(project))),
    ...(await guarded('artifacts', () => checkArtifacts(project, args))),
  ];
}

export async function runChecks(graph: Graph, args: Arguments): Promise<Finding[]> {
  const workingDir = workingDirectory(args.text('working-dir'));
  const findings = [
    ...checkRequirements(graph, args.flag('ignore-missing')),
    ...(await guarded('conflicts', () => checkConflicts(graph, args.flag('strict')))),
    ...(await guarded('node_modules', () => checkNodeModules(graph, workingDir))),
    ...(await guarded('plugins', () => checkProject(graph, args, silentLogger))),
    ...(args.flag('online')
      ? await guarded('registry', () => checkRegistry(graph, workingDir))
      : []),
  ];
  // One broken file can trip several checks.
  return findings.filter(
    ({ message }, index) => findings.findIndex((other) => other.message === message) === index,
  );
}
