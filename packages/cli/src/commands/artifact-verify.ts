import { CalmjsError } from '@calmjs/core';
import { createAssessor, withContext } from '@calmjs/core/internal';
import type { Command } from '../command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../common-flags.js';
import { artifactLabel, eachPackage, summarizeReasons } from '../each-artifact.js';
import { plural } from '../format.js';
import { environmentFor } from '../open.js';

export const artifactVerifyCommand: Command = {
  name: 'verify',
  description: 'Fail if an artifact is stale or altered, and say why',
  operands: 'PACKAGE...',
  flags: { ...WORKING_DIR_FLAG, ...GRAPH_FLAGS },
  examples: [['calmjs artifact verify example.app', 'Exit 1 unless all are fresh']],
  async run(args, terminal) {
    args.packages();
    return eachPackage(
      args,
      terminal,
      { environment: await environmentFor(args) },
      async ({ project, artifacts }) => {
        const { name } = project.graph;
        const assess = createAssessor(project);
        const faults: unknown[] = [];
        for (const artifact of artifacts) {
          try {
            const { reasons } = await assess(artifact);
            if (reasons.length === 0) continue;
            const message = `${artifactLabel(artifact)} is stale: ${summarizeReasons(reasons)}`;
            faults.push(new CalmjsError(message, { hint: `Run calmjs artifact build ${name}.` }));
          } catch (error) {
            faults.push(withContext(`cannot verify ${artifactLabel(artifact)}`, error));
          }
        }
        for (const fault of faults) terminal.error(fault);
        if (faults.length === 0) {
          terminal.done('verified', `${plural(artifacts.length, 'artifact')} of ${name}`);
        }
        return faults.length === 0;
      },
    );
  },
};
