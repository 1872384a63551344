import type { Graph } from '@calmjs/core';
import { silentLogger } from '@calmjs/core/internal/base';
import type { Finding } from '@calmjs/core/internal/check';
import { type Arguments, type Command, toggle } from '../arguments/command.js';
import { GRAPH_FLAGS, JSON_FLAG, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { plural } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import {
  contextFor,
  contextOptions,
  environmentFor,
  packagesOrProject,
  resolveOperands,
} from '../steps/open.js';
import { siteOptions } from '../steps/open-site.js';

function describe({ level, message, fix }: Finding, { colors }: Terminal): string[] {
  const paint = { fault: colors.red, warning: colors.yellow, note: colors.cyan }[level];
  return [`${paint(`${level}:`)} ${message}`, ...(fix ? [`  fix: ${fix}`] : [])];
}

/**
 * Waits until the type check has installed what the other checks need to compile the site. Those
 * then run beside the type checker.
 */
async function startTypeCheck(graph: Graph, args: Arguments, terminal: Terminal) {
  const { guarded } = await import('@calmjs/core/internal/check');
  const { checkTypes } = await import('@calmjs/toolchain-site/types');
  let onStarted = (): void => {};
  const started = new Promise<void>((resolve) => {
    onStarted = resolve;
  });
  const findings = guarded('types', async () => {
    const context = await contextFor(graph, args, silentLogger);
    return checkTypes(context, siteOptions(args, terminal), onStarted);
  });
  const label = `checking the types of ${graph.name}`;
  await terminal.during(label, () => Promise.race([started, findings]));
  return { finish: () => terminal.during(label, () => findings) };
}

export const checkCommand: Command = {
  name: 'check',
  description: 'Look for what would break a build, and say how to fix it',
  operands: '[PACKAGE...]',
  flags: {
    types: toggle("Also check the types in the project's TypeScript, Vue and Svelte files"),
    locked: toggle('With --types, fail rather than change package.json or the lock file'),
    online: toggle('Also ask the npm registry about each range'),
    ...JSON_FLAG,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
  },
  examples: [
    ['calmjs check --online example.app', 'Also report deprecated and newer versions'],
    ['calmjs check --types', 'Also run the type checker'],
  ],
  async run(args, terminal) {
    const packages = packagesOrProject(args);
    const environment = await environmentFor(args);
    const graph = await resolveOperands(environment, packages, args, {
      ignoreMissing: true,
      log: silentLogger,
    });
    const { runChecks } = await import('@calmjs/core/internal/check');
    const { checkSite, isSite } = await import('@calmjs/toolchain-site/check');
    const typeCheck = args.flag('types') ? await startTypeCheck(graph, args, terminal) : undefined;
    const others = await terminal.during(`checking ${graph.name}`, () =>
      runChecks(graph, {
        ...contextOptions(args),
        packages,
        ignoreMissing: args.flag('ignore-missing'),
        strict: args.flag('strict'),
        online: args.flag('online'),
        isSite: isSite(graph),
        further: checkSite,
      }),
    );
    const typeFindings = (await typeCheck?.finish()) ?? [];
    const findings = [...others, ...typeFindings];
    const count = (level: Finding['level']): number =>
      findings.filter((item) => item.level === level).length;
    const { executable, version, chosenBy } = environment.interpreter;
    if (args.flag('json')) {
      terminal.json({
        ok: count('fault') === 0,
        interpreter: { executable, version, chosenBy },
        findings,
      });
    } else {
      terminal.lines([
        `Python ${version} at ${executable} (from ${chosenBy})`,
        ...findings.flatMap((item) => describe(item, terminal)),
      ]);
      terminal.done(
        'checked',
        `${graph.name}: ${plural(count('fault'), 'fault')}, ${plural(count('warning'), 'warning')}`,
      );
    }
    return count('fault') === 0;
  },
};
