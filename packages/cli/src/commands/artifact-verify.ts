import { CalmjsError } from '@calmjs/core';
import { artifactLabel, createAssessor, summarizeReasons } from '@calmjs/core/internal/artifact';
import { withContext } from '@calmjs/core/internal/base';
import type { Command } from '../arguments/command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { plural } from '../output/format.js';
import { eachPackage } from '../steps/each-artifact.js';
import { environmentFor } from '../steps/open.js';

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
      async ({ context, artifacts }) => {
        const { name } = context.graph;
        const assess = createAssessor(context);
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
