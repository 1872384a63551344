import type { Environment } from '@calmjs/core';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { SiteOptions } from '@calmjs/toolchain-site/build';
import { type Arguments, type Flags, toggle, UsageError, value } from '../arguments/command.js';
import { GRAPH_FLAGS } from '../arguments/common-flags.js';
import type { Terminal } from '../output/terminal.js';
import { contextFor, graphFor, packagesOrProject } from './open.js';

export const SITE_FLAGS: Flags = {
  'out-dir': value('Where the site is written, from the working directory (default: build/calmjs)'),
  locked: toggle('Fail rather than change calmjs-lock.json'),
  upgrade: toggle('Take the newest npm versions that the ranges allow'),
  'no-install': toggle('Use the npm packages as they are, and leave the lock file alone'),
  'optional-advice': value('Switch on the advice of these packages, as in pkg[extra]'),
  'working-dir': value("The project's folder (default: this one)"),
  ...GRAPH_FLAGS,
};

export function siteOptions(args: Arguments, terminal: Terminal): SiteOptions {
  const [locked, upgrade, noInstall] = ['locked', 'upgrade', 'no-install'].map((name) =>
    args.flag(name),
  );
  if (upgrade && (locked || noInstall)) {
    throw new UsageError(`--upgrade cannot go with ${locked ? '--locked' : '--no-install'}`);
  }
  const onInstall = (summary: string): void => terminal.done('installed', summary);
  const onInstallStart = (what: string): void => terminal.step(`installing ${what}`);
  return { locked, upgrade, noInstall, onInstall, onInstallStart, outDir: args.text('out-dir') };
}

export async function siteContext(
  args: Arguments,
  terminal: Terminal,
  environment?: Environment,
): Promise<BuildContext> {
  const graph = await graphFor(args, terminal, { packages: packagesOrProject(args), environment });
  return contextFor(graph, args, terminal);
}
