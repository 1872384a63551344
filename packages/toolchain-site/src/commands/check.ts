import type { Logger } from '@calmjs/core';
import type { Finding } from '@calmjs/core/internal/check';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { isReady } from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import { findEntriesAndIslands } from '../site/islands.js';
import { resolveSite } from '../site/site.js';
import { installFor, withAdvisedSite } from './open-site.js';
import { compilePages } from './rebuild.js';

export { isSite } from '../site/entries.js';

const check = 'site';

/** Builds the site and throws the result away, so that `check` says all that `build` would. */
export async function checkSite(given: BuildContext): Promise<Finding[]> {
  const findings: Finding[] = [];
  const log: Logger = {
    verbose: false,
    info() {},
    warn: (message) =>
      findings.push({ level: 'warning', check, message, fix: 'Correct the file that is named.' }),
  };
  const context = { ...given, log };
  const knownLanguages = languagesOf(context);
  const entries = findEntriesAndIslands(context.graph, knownLanguages, log);
  if (entries.length === 0) return findings;
  const workspace = await installFor(context, { readOnly: true });
  if (!(await isReady(workspace, log))) {
    const message = 'the entries were not compiled, since what they need from npm is not in place';
    return [{ level: 'warning', check, message, fix: 'Run calmjs build, which installs it.' }];
  }
  const site = await resolveSite(context, workspace, {
    mode: 'production',
    entries,
    knownLanguages,
  });
  await withAdvisedSite(context, site, async (advised, advice) =>
    advice.afterLink(await compilePages(advised)),
  );
  return findings;
}
