import path from 'node:path';
import type { Toolchain } from '@calmjs/core';
import { exportRequest, openSession } from '@calmjs/core/internal/build';
import { isFile, readText } from '@calmjs/core/internal/files';
import { parseArgument } from '@calmjs/core/internal/graph';
import { normalizeName } from '@calmjs/core/internal/python';
import { type Arguments, type Command, toggle, UsageError, value } from '../arguments/command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import {
  ADVICE_FLAG,
  buildOptions,
  REGISTRY_FLAG,
  toolchainFlags,
} from '../arguments/toolchain-flags.js';
import { contextFor, graphFor } from '../steps/open.js';
import { artifactFiles, openTestSession, TEST_FLAGS } from '../steps/test-session.js';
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
      const options = buildOptions(toolchain, args);
      const context = await contextFor(await graphFor(args, terminal), args, terminal);
      const request = args.flag('only-test') ? undefined : exportRequest(context, options);
      const session = await openTestSession(args, terminal);
      const passed = await session.run(context, context.graph.name, {
        ...options,
        againstArtifacts: false,
      });
      await session.writeReports();
      if (!passed || !request) return passed;
      const builds = openSession({ buildDir: options.buildDir });
      await buildAndReport(builds, context, request, terminal, performance.now()).finally(
        builds.close,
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
        await contextFor(graph, args, terminal),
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
    description: "Run a package's JavaScript tests in a browser",
    flags: { 'only-test': toggle('Write no artifact', 'T'), ...TEST_FLAGS },
    examples: [['calmjs karma webpack -w example.app', 'Test, then write example.app.js']],
    subcommands: [
      ...toolchains.map(testThenBuild),
      testArtifacts(toolchains.map(({ name }) => name)),
    ],
  };
}
