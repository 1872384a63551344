import { CalmjsError } from '@calmjs/core';
import {
  artifactLabel,
  artifactPath,
  builderName,
  type DeclaredArtifact,
  findBuilder,
} from '@calmjs/core/internal/artifact';
import { withContext } from '@calmjs/core/internal/base';
import { isFile } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { type Command, toggle } from '../arguments/command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { eachPackage } from '../steps/each-artifact.js';
import { environmentFor } from '../steps/open.js';
import { openTestSession, TEST_FLAGS } from '../steps/test-session.js';

const TESTERS = new Map([
  ['calmjs.webpack.artifact:test_complete_webpack', 'webpack'],
  ['calmjs.rjs.artifact:test_complete_rjs', 'rjs'],
]);

/** A plugin's builder can stand in for a tester too: only its toolchain matters. */
const toolchainOf = (context: BuildContext, artifact: DeclaredArtifact): string =>
  TESTERS.get(builderName(artifact)) ?? findBuilder(context, artifact).toolchain;

export const artifactKarmaCommand: Command = {
  name: 'karma',
  aliases: ['test'],
  description: 'Test the built artifacts that [calmjs.artifacts.tests] lists',
  operands: 'PACKAGE...',
  flags: {
    'exit-first': toggle('Stop at the first artifact that fails', 'x'),
    ...TEST_FLAGS,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
  },
  examples: [['calmjs artifact karma example.app', 'After calmjs artifact build']],
  async run(args, terminal) {
    args.packages();
    const session = await openTestSession(args, terminal);
    const source = { environment: await environmentFor(args), group: 'calmjs.artifacts.tests' };
    const verdicts: boolean[] = [];
    const opened = await eachPackage(args, terminal, source, async ({ context, artifacts }) => {
      for (const artifact of artifacts) {
        if (args.flag('exit-first') && verdicts.includes(false)) break;
        try {
          const file = artifactPath(artifact);
          if (!isFile(file)) {
            throw new CalmjsError('it has not been built', {
              hint: `Run calmjs artifact build ${context.graph.name}.`,
            });
          }
          const subject = {
            toolchain: toolchainOf(context, artifact),
            artifacts: [file],
            againstArtifacts: true,
          };
          verdicts.push(await session.run(context, artifactLabel(artifact), subject));
        } catch (error) {
          terminal.error(withContext(`cannot test ${artifactLabel(artifact)}`, error));
          verdicts.push(false);
        }
      }
      return true;
    });
    if (opened && verdicts.length === 0) {
      throw new CalmjsError('found no tests to run', {
        hint: 'List the artifacts under [calmjs.artifacts.tests].',
      });
    }
    await session.writeReports();
    return opened && !verdicts.includes(false);
  },
};
