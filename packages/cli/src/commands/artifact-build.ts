import type { Environment } from '@calmjs/core';
import {
  buildArtifact,
  createAssessor,
  environmentOf,
  openWorkbench,
  type Workbench,
  withContext,
} from '@calmjs/core/internal';
import type { Interests } from '../change-watcher.js';
import { type Arguments, type Command, toggle } from '../command.js';
import { GRAPH_FLAGS, WATCH_FLAG, WORKING_DIR_FLAG } from '../common-flags.js';
import { artifactLabel, eachPackage, summarizeReasons } from '../each-artifact.js';
import { describeResult, plural } from '../format.js';
import { followInputs, followProject } from '../interests.js';
import { environmentFor, graphFor } from '../open.js';
import type { Terminal } from '../terminal.js';

interface Pass {
  readonly environment: Environment;
  readonly force: boolean;
  /** By artifact and builder. A watch keeps them, and with them their caches. */
  readonly workbenches: Map<string, Workbench>;
  readonly interests?: Interests;
}

function buildStale(args: Arguments, terminal: Terminal, pass: Pass): Promise<boolean> {
  const { force, workbenches, interests } = pass;
  return eachPackage(args, terminal, pass, async ({ project, artifacts }) => {
    if (interests) followProject(interests, project);
    const assess = createAssessor(project);
    let fresh = 0;
    // Side by side: Sass works in a process of its own while the bundlers take this one.
    const work = artifacts.map(async (artifact) => {
      const start = performance.now();
      try {
        const assessment = await assess(artifact);
        const { survey, reasons, otherInputs, file, builder } = assessment;
        const exported = survey.exports.flatMap(({ folders }) =>
          folders.map((folder) => folder.path),
        );
        if (interests) {
          followInputs(interests, exported, [
            ...survey.sources.map((source) => source.file),
            ...otherInputs,
          ]);
        }
        if (reasons.length === 0 && !force) return ++fresh > 0;
        terminal.info(`${artifactLabel(artifact)}: ${summarizeReasons(reasons) || '--force'}`);
        const key = `${file}\0${builder.claims}`;
        const workbench = workbenches.get(key) ?? openWorkbench({ watching: !!interests });
        workbenches.set(key, workbench);
        const result = await buildArtifact(project, artifact, assessment, workbench);
        if (interests) followInputs(interests, exported, result.inputs);
        terminal.done('built', describeResult(result, start));
        return true;
      } catch (error) {
        terminal.error(withContext(`cannot build ${artifactLabel(artifact)}`, error));
        return false;
      }
    });
    const results = await terminal.during(`building the artifacts of ${project.graph.name}`, () =>
      Promise.all(work),
    );
    if (fresh > 0) {
      terminal.done('up to date:', `${plural(fresh, 'artifact')} of ${project.graph.name}`);
    }
    return results.every(Boolean);
  });
}

export const artifactBuildCommand: Command = {
  name: 'build',
  description: "Build the stale artifacts into each package's metadata folder",
  operands: 'PACKAGE...',
  flags: {
    force: toggle('Build them all, stale or not', 'f'),
    ...WATCH_FLAG,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
  },
  examples: [['calmjs artifact build -v example.app', 'Also say why each is stale']],
  async run(args, terminal) {
    args.packages();
    let environment = await environmentFor(args);
    let force = args.flag('force');
    const workbenches = new Map<string, Workbench>();
    if (!args.flag('watch')) {
      const closeAll = () => Promise.all([...workbenches.values()].map(({ close }) => close()));
      return buildStale(args, terminal, { environment, force, workbenches }).finally(closeAll);
    }
    // No edit could mend a package that is not installed.
    await graphFor(args, terminal, { environment });
    const { watch } = await import('../watch.js');
    return watch(terminal, async (interests) => {
      environment.close();
      environment = await environmentOf(environment.interpreter);
      const pass = { environment, force, workbenches, interests };
      force = false;
      return buildStale(args, terminal, pass);
    });
  },
};
