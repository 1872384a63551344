import path from 'node:path';
import { CalmjsError, type Environment } from '@calmjs/core';
import { isFile, listFolder } from '@calmjs/core/internal/files';
import { OWN_FOLDER } from '@calmjs/core/internal/graph';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { SiteOptions } from '@calmjs/toolchain-site/build';
import { type Arguments, type Flags, toggle, UsageError, value } from '../arguments/command.js';
import { GRAPH_FLAGS } from '../arguments/common-flags.js';
import type { Terminal } from '../output/terminal.js';
import { contextFor, environmentFor, graphFor, packagesOrProject } from './open.js';

export const SITE_FLAGS: Flags = {
  'out-dir': value('Where the site is written, from the working directory (default: build/calmjs)'),
  locked: toggle('Fail rather than change package.json or the lock file'),
  upgrade: toggle('Take the newest npm versions that the ranges allow'),
  'upgrade-package': value('Do so for these npm packages alone'),
  'no-install': toggle('Use the npm packages as they are, and leave the lock file alone'),
  'optional-advice': value('Switch on the advice of these packages, as in pkg[extra]'),
  'working-dir': value("The project's folder (default: this one)"),
  ...GRAPH_FLAGS,
};

export function siteOptions(args: Arguments, terminal: Terminal): SiteOptions {
  const locked = args.flag('locked');
  const noInstall = args.flag('no-install');
  const named = args.list('upgrade-package');
  const upgrade = args.flag('upgrade') ? [] : named.length > 0 ? named : undefined;
  if (upgrade && (locked || noInstall)) {
    const flag = upgrade.length > 0 ? '--upgrade-package' : '--upgrade';
    throw new UsageError(`${flag} cannot go with ${locked ? '--locked' : '--no-install'}`);
  }
  const onInstall = (summary: string): void => terminal.done('installed', summary);
  const onInstallStart = (what: string): void => terminal.step(`installing ${what}`);
  return { locked, upgrade, noInstall, onInstall, onInstallStart, outDir: args.text('out-dir') };
}

/** Other bundlers are told which entry to build, so people try that here. */
async function refuseEntry(name: string, args: Arguments, environment: Environment): Promise<void> {
  const root = args.text('working-dir') ?? '.';
  const isEntry =
    isFile(path.resolve(root, name)) ||
    listFolder(path.join(root, OWN_FOLDER, 'entries')).some(
      (item) => item.name === name || path.parse(item.name).name === name,
    );
  if (isEntry && !(await environment.find(name))) {
    throw new CalmjsError(`${name} is not an installed Python package`, {
      hint: 'Leave the name out. calmjs builds all the entries of the project together.',
    });
  }
}

export async function siteContext(
  args: Arguments,
  terminal: Terminal,
  opened?: Environment,
): Promise<BuildContext> {
  const packages = packagesOrProject(args);
  const environment = opened ?? (await environmentFor(args));
  for (const name of packages) await refuseEntry(name, args, environment);
  const graph = await graphFor(args, terminal, { packages, environment, isSite: true });
  return contextFor(graph, args, terminal);
}
