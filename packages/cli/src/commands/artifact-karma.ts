import { CalmjsError } from '@calmjs/core';
import {
  artifactPath,
  builderName,
  type DeclaredArtifact,
  findBuilder,
  isFile,
  type Project,
  withContext,
} from '@calmjs/core/internal';
import { type Command, toggle } from '../command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../common-flags.js';
import { artifactLabel, eachPackage } from '../each-artifact.js';
import { environmentFor } from '../open.js';
import { openTestSession, TEST_FLAGS } from '../test-session.js';

const TESTERS = new Map([
  ['calmjs.webpack.artifact:test_complete_webpack', 'webpack'],
  ['calmjs.rjs.artifact:test_complete_rjs', 'rjs'],
]);

/** A plugin's builder can stand in for a tester too: only its toolchain matters. */
const toolchainOf = (project: Project, artifact: DeclaredArtifact): string =>
  TESTERS.get(builderName(artifact)) ?? findBuilder(project, artifact).toolchain;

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
    const opened = await eachPackage(args, terminal, source, async ({ project, artifacts }) => {
      for (const artifact of artifacts) {
        if (args.flag('exit-first') && verdicts.includes(false)) break;
        try {
          const file = artifactPath(artifact);
          if (!isFile(file)) {
            throw new CalmjsError('it has not been built', {
              hint: `Run calmjs artifact build ${project.graph.name}.`,
            });
          }
          const subject = {
            toolchain: toolchainOf(project, artifact),
            artifacts: [file],
            againstArtifacts: true,
          };
          verdicts.push(await session.run(project, artifactLabel(artifact), subject));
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
