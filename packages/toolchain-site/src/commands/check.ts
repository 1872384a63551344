import type { Logger } from '@calmjs/core';
import { type Finding, guarded } from '@calmjs/core/internal/check';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { isReady } from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import { findEntriesAndIslands } from '../site/islands.js';
import { checkTemplates } from './check-templates.js';
import { compilePages } from './compile-pages.js';
import { installForPages, siteIn, withAdvisedSite } from './open-site.js';

export { isSite } from '../site/entries.js';

const check = 'site';

/** Builds the site and throws the result away, so that `check` says all that `build` would. */
async function tryBuild(context: BuildContext): Promise<Finding[]> {
  const workspace = await installForPages(context, { readOnly: true });
  if (!isReady(workspace)) {
    const message = 'the entries were not compiled, since what they need from npm is not in place';
    return [{ level: 'warning', check, message, fix: 'Run calmjs build, which installs it.' }];
  }
  const site = await siteIn(context, workspace, 'production');
  await withAdvisedSite(context, site, async (advised, advice) =>
    advice.afterLink(await compilePages(advised)),
  );
  return [];
}

export async function checkSite(given: BuildContext): Promise<Finding[]> {
  const messages = new Set<string>();
  const log: Logger = {
    verbose: false,
    info() {},
    warn: (message) => void messages.add(message),
  };
  const context = { ...given, log };
  const { graph, workingDir } = context;
  const entries = findEntriesAndIslands(graph, languagesOf(context), log);
  const built = entries.length > 0 ? await guarded(check, () => tryBuild(context)) : [];
  const fix = 'Correct the file that is named.';
  const warnings = [...messages].map(
    (message): Finding => ({ level: 'warning', check, message, fix }),
  );
  return [...warnings, ...built, ...checkTemplates(graph, workingDir, entries)];
}
