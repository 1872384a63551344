import type { Logger } from '@calmjs/core';
import { type Finding, guarded } from '@calmjs/core/internal/check';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { isReady } from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import type { Entry } from '../site/entries.js';
import { findEntriesAndIslands } from '../site/islands.js';
import { resolveSite } from '../site/site.js';
import { checkTemplates } from './check-templates.js';
import { installFor, withAdvisedSite } from './open-site.js';
import { compilePages } from './rebuild.js';

export { isSite } from '../site/entries.js';

const check = 'site';

/** Builds the site and throws the result away, so that `check` says all that `build` would. */
async function tryBuild(context: BuildContext, entries: readonly Entry[]): Promise<Finding[]> {
  const workspace = await installFor(context, { readOnly: true });
  if (!(await isReady(workspace, context.log))) {
    const message = 'the entries were not compiled, since what they need from npm is not in place';
    return [{ level: 'warning', check, message, fix: 'Run calmjs build, which installs it.' }];
  }
  const site = await resolveSite(context, workspace, {
    mode: 'production',
    entries,
    knownLanguages: languagesOf(context),
  });
  await withAdvisedSite(context, site, async (advised, advice) =>
    advice.afterLink(await compilePages(advised)),
  );
  return [];
}

export async function checkSite(given: BuildContext): Promise<Finding[]> {
  const warnings: Finding[] = [];
  const log: Logger = {
    verbose: false,
    info() {},
    warn: (message) =>
      warnings.push({ level: 'warning', check, message, fix: 'Correct the file that is named.' }),
  };
  const context = { ...given, log };
  const { graph, workingDir } = context;
  const entries = findEntriesAndIslands(graph, languagesOf(context), log);
  const built = entries.length > 0 ? await guarded(check, () => tryBuild(context, entries)) : [];
  return [...warnings, ...built, ...checkTemplates(graph, workingDir, entries)];
}
