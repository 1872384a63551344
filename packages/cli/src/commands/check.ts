import { silentLogger } from '@calmjs/core/internal/base';
import type { Finding } from '@calmjs/core/internal/check';
import { type Command, toggle } from '../arguments/command.js';
import { GRAPH_FLAGS, JSON_FLAG, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { plural } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import {
  contextOptions,
  environmentFor,
  packagesOrProject,
  resolveOperands,
} from '../steps/open.js';

function describe({ level, message, fix }: Finding, { colors }: Terminal): string[] {
  const paint = { fault: colors.red, warning: colors.yellow, note: colors.cyan }[level];
  return [`${paint(`${level}:`)} ${message}`, `  fix: ${fix}`];
}

export const checkCommand: Command = {
  name: 'check',
  description: 'Look for what would break a build, and say how to fix it',
  operands: '[PACKAGE...]',
  flags: {
    online: toggle('Also ask the npm registry about each range'),
    ...JSON_FLAG,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
  },
  examples: [['calmjs check --online example.app', 'Also report deprecated and newer versions']],
  async run(args, terminal) {
    const packages = packagesOrProject(args);
    const environment = await environmentFor(args);
    const graph = await resolveOperands(environment, packages, args, {
      ignoreMissing: true,
      log: silentLogger,
    });
    const { runChecks } = await import('@calmjs/core/internal/check');
    const { checkSite, isSite } = await import('@calmjs/toolchain-site/check');
    const findings = await terminal.during(`checking ${graph.name}`, () =>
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
