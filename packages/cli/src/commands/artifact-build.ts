import type { Environment } from '@calmjs/core';
import {
  artifactLabel,
  buildArtifact,
  createAssessor,
  intoOf,
  summarizeReasons,
  WriteGate,
} from '@calmjs/core/internal/artifact';
import { withContext } from '@calmjs/core/internal/base';
import { type BuildSession, openSession } from '@calmjs/core/internal/build';
import { environmentOf } from '@calmjs/core/internal/python';
import { followContext, followInputs, type Interests } from '@calmjs/core/internal/watch';
import { type Arguments, type Command, toggle } from '../arguments/command.js';
import {
  GRAPH_FLAGS,
  IGNORE_FLAG,
  WATCH_FLAG,
  WORKING_DIR_FLAG,
} from '../arguments/common-flags.js';
import { describeResult, plural } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import { eachPackage } from '../steps/each-artifact.js';
import { environmentFor, graphFor } from '../steps/open.js';

interface Pass {
  readonly environment: Environment;
  readonly force: boolean;
  /** By artifact and builder. A watch keeps them, and with them their caches. */
  readonly sessions: Map<string, BuildSession>;
  readonly interests?: Interests;
}

function buildStale(args: Arguments, terminal: Terminal, pass: Pass): Promise<boolean> {
  const { force, sessions, interests } = pass;
  return eachPackage(args, terminal, pass, async ({ context, artifacts }) => {
    if (interests) followContext(interests, context);
    const assess = createAssessor(context, { mayInstall: true });
    const gate = artifacts.some(intoOf)
      ? new WriteGate(artifacts.map(({ name }) => name))
      : undefined;
    let fresh = 0;
    // Side by side: Sass works in a process of its own while the bundlers take this one.
    const work = artifacts.map(async (artifact) => {
      const start = performance.now();
      try {
        const assessment = await assess(artifact);
        const { inventory, reasons, otherInputs, file, builder } = assessment;
        const exported = inventory.exportedFolders;
        if (interests) {
          followInputs(interests, exported, [
            ...inventory.sources.map((source) => source.file),
            ...otherInputs(),
          ]);
        }
        if (reasons.length === 0 && !force) {
          fresh += 1;
          return true;
        }
        terminal.info(`${artifactLabel(artifact)}: ${summarizeReasons(reasons) || '--force'}`);
        const key = `${file}\0${builder.claims}`;
        const session = sessions.get(key) ?? openSession({ watching: !!interests });
        sessions.set(key, session);
        const result = await buildArtifact(artifact, assessment, session, gate);
        if (interests) followInputs(interests, exported, result.inputs);
        terminal.done('built', describeResult(result, start));
        return true;
      } catch (error) {
        terminal.error(withContext(`cannot build ${artifactLabel(artifact)}`, error));
        return false;
      } finally {
        gate?.leave(artifact.name);
      }
    });
    const results = await terminal.during(`building the artifacts of ${context.graph.name}`, () =>
      Promise.all(work),
    );
    if (fresh > 0) {
      terminal.done('up to date:', `${plural(fresh, 'artifact')} of ${context.graph.name}`);
    }
    return results.every(Boolean);
  });
}

export const artifactBuildCommand: Command = {
  name: 'build',
  description: 'Build the stale artifacts of each package',
  operands: 'PACKAGE...',
  flags: {
    force: toggle('Build them all, stale or not', 'f'),
    ...WATCH_FLAG,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
    ...IGNORE_FLAG,
  },
  examples: [['calmjs artifact build -v example.app', 'Also say why each is stale']],
  async run(args, terminal) {
    args.packages();
    let environment = await environmentFor(args);
    let force = args.flag('force');
    const sessions = new Map<string, BuildSession>();
    if (!args.flag('watch')) {
      const closeAll = () => Promise.all([...sessions.values()].map(({ close }) => close()));
      return buildStale(args, terminal, { environment, force, sessions }).finally(closeAll);
    }
    // No edit could mend a package that is not installed.
    await graphFor(args, terminal, { environment });
    const { watch } = await import('../steps/watch.js');
    return watch(terminal, async (interests) => {
      environment.close();
      environment = await environmentOf(environment.interpreter);
      const pass = { environment, force, sessions, interests };
      force = false;
      return buildStale(args, terminal, pass);
    });
  },
};
