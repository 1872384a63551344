import path from 'node:path';
import { isProject } from '@calmjs/core/internal/graph';
import type { Look } from '@calmjs/core/internal/watch';
import { type Command, toggle, UsageError } from '../arguments/command.js';
import { contextFor, graphFor, projectAbove } from '../steps/open.js';
import { SITE_FLAGS, siteOptions } from '../steps/open-site.js';
import { openTestSession, RUN_FLAGS } from '../steps/test-session.js';

const { 'out-dir': _, ...PROJECT_FLAGS } = SITE_FLAGS;

const testProject: Command = {
  name: 'test',
  description: "Run the project's *.test.* and *.spec.* files in a browser",
  operands: '[FILE...]',
  flags: { watch: toggle('Test again whenever a source changes'), ...RUN_FLAGS, ...PROJECT_FLAGS },
  examples: [
    ['calmjs test', 'Run every test in the front-end folders of the project'],
    ['calmjs test --watch frontend/cart.test.ts', 'Run one file after each change'],
  ],
  async run(args, terminal) {
    if (!isProject(args.text('working-dir') ?? '.')) {
      throw new UsageError(
        'run in a project, or name a toolchain, as in calmjs test webpack PACKAGE',
        projectAbove(args),
      );
    }
    const named = args.positionals.map((name) => path.resolve(name));
    let options = siteOptions(args, terminal);
    let look: Look = () => ({});

    async function test(): Promise<boolean> {
      const session = await openTestSession(args, terminal);
      const graph = await graphFor(args, terminal, { packages: [] });
      const context = await contextFor(graph, args, terminal);
      const { INDEX_NAME: indexName, runSiteTests } = await import('@calmjs/testing');
      const { compileTests } = await import('@calmjs/toolchain-site/test');
      async function compile() {
        const compiled = await compileTests(context, { ...options, named, indexName });
        [look, options] = [compiled.look, { ...options, upgrade: undefined }];
        return compiled;
      }
      const passed = await session.runWith(graph.name, (request) =>
        runSiteTests(compile, request, terminal),
      );
      await session.writeReports();
      return passed;
    }
    if (!args.flag('watch')) return test();
    const { repeat } = await import('../steps/watch.js');
    const { LoadedCode } = await import('@calmjs/toolchain-site/build');
    options = { ...options, loadedCode: new LoadedCode() };
    // A test that fails is not tried again until something has changed.
    return repeat(
      terminal,
      (since) => look(since),
      () => test().then(() => true),
    );
  },
};

/** With a toolchain's name it is `karma`. */
export const testCommand = (karma: Command): Command => ({
  ...karma,
  name: testProject.name,
  description: testProject.description,
  examples: testProject.examples,
  fallback: testProject,
});
