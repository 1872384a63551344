import path from 'node:path';
import type { Toolchain } from '@calmjs/core';
import {
  exportJob,
  isFile,
  normalizeName,
  openWorkbench,
  parseArgument,
  readText,
} from '@calmjs/core/internal';
import { type Arguments, type Command, toggle, UsageError, value } from '../command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../common-flags.js';
import { graphFor, projectFor } from '../open.js';
import { artifactFiles, openTestSession, TEST_FLAGS } from '../test-session.js';
import { ADVICE_FLAG, buildRequest, REGISTRY_FLAG, toolchainFlags } from '../toolchain-flags.js';
import { buildAndReport } from './toolchain.js';

function testThenBuild(toolchain: Toolchain): Command {
  const { name } = toolchain;
  return {
    name,
    description: `Test the sources with ${name}, and write the artifact if the tests pass`,
    operands: 'PACKAGE...',
    flags: toolchainFlags(toolchain),
    examples: [[`calmjs karma -T -c ${name} example.app`, 'Only test, and measure coverage']],
    async run(args, terminal) {
      const request = buildRequest(toolchain, args);
      const project = await projectFor(await graphFor(args, terminal), args, terminal);
      const job = args.flag('only-test') ? undefined : exportJob(project, request);
      const session = await openTestSession(args, terminal);
      const passed = await session.run(project, project.graph.name, {
        ...request,
        againstArtifacts: false,
      });
      await session.writeReports();
      if (!passed || !job) return passed;
      const workbench = openWorkbench({ buildDir: request.buildDir });
      await buildAndReport(workbench, project, job, terminal, performance.now()).finally(
        workbench.close,
      );
      return true;
    },
  };
}

/** From `-t`; without it, from the look of the last artifact. */
function toolchainOf(
  args: Arguments,
  artifacts: readonly string[],
  known: readonly string[],
): string {
  const given = args.text('toolchain-package');
  if (given === undefined) {
    const last = artifacts.at(-1) ?? '';
    return isFile(last) && /\bdefine\(\s*["']__calmjs__["']/.test(readText(last))
      ? 'webpack'
      : 'rjs';
  }
  const name = normalizeName(parseArgument(given).name).replace(/^calmjs-/, '');
  if (known.includes(name)) return name;
  throw new UsageError(
    `-t takes ${known.map((item) => `calmjs.${item}`).join(' or ')}, not ${given}`,
  );
}

function testArtifacts(known: readonly string[]): Command {
  return {
    name: 'run',
    description: 'Test finished artifacts',
    operands: '--artifact FILE PACKAGE...',
    flags: {
      'toolchain-package': value('What built them: calmjs.webpack or calmjs.rjs', 't'),
      'build-dir': value('Stage the tests here, and keep them'),
      ...REGISTRY_FLAG,
      ...ADVICE_FLAG,
      ...WORKING_DIR_FLAG,
      ...GRAPH_FLAGS,
    },
    examples: [
      [
        'calmjs karma run -t calmjs.webpack --artifact=example.app.js example.app',
        'Test a built file',
      ],
    ],
    async run(args, terminal) {
      const artifacts = artifactFiles(args);
      if (artifacts.length === 0) throw new UsageError('name what to test with --artifact FILE');
      const toolchain = toolchainOf(args, artifacts, known);
      const packages =
        args.positionals.length > 0 ? args.packages() : args.list('test-with-package');
      const graph = await graphFor(args, terminal, {
        packages: packages.length > 0 ? packages : args.packages(),
      });
      const session = await openTestSession(args, terminal);
      const passed = await session.run(
        await projectFor(graph, args, terminal),
        artifacts.map((file) => path.basename(file)).join(', '),
        {
          toolchain,
          againstArtifacts: true,
          buildDir: args.text('build-dir'),
          sourceRegistries: args.list('source-registry'),
        },
      );
      await session.writeReports();
      return passed;
    },
  };
}

export function karmaCommand(toolchains: readonly Toolchain[]): Command {
  return {
    name: 'karma',
    aliases: ['test'],
    description: "Run a package's JavaScript tests in a browser",
    flags: { 'only-test': toggle('Write no artifact', 'T'), ...TEST_FLAGS },
    examples: [['calmjs karma webpack -w example.app', 'Test, then write example.app.js']],
    subcommands: [
      ...toolchains.map(testThenBuild),
      testArtifacts(toolchains.map(({ name }) => name)),
    ],
  };
}
