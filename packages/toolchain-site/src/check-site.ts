import path from 'node:path';
import type { Graph, Logger } from '@calmjs/core';
import type { Finding } from '@calmjs/core/internal/check';
import { listFolder } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { createJob } from './engine/job.js';
import { isReady, openWorkspace } from './install/index.js';
import { MANIFEST_FILE } from './output/manifest.js';
import { findEntries } from './plan/entries.js';
import { planSite } from './plan/plan.js';
import { linkSite, runSite } from './site-toolchain.js';

const check = 'site';

export const isSite = ({ frontends }: Graph): boolean =>
  frontends.some((item) => listFolder(path.join(item.path, 'entries')).length > 0);

/** Builds the site and throws the result away, so that `check` says all that `build` would. */
export async function checkSite(context: BuildContext): Promise<Finding[]> {
  const { graph, workingDir: root } = context;
  const entries = findEntries(graph);
  if (entries.length === 0) return [];
  const findings: Finding[] = [];
  const log: Logger = {
    verbose: false,
    info() {},
    warn: (message) =>
      findings.push({ level: 'warning', check, message, fix: 'Correct the file that is named.' }),
  };
  const workspace = await openWorkspace(graph, root, log, { readOnly: true });
  if (!(await isReady(workspace, log))) {
    const message = 'the entries were not compiled, since what they need from npm is not in place';
    return [{ level: 'warning', check, message, fix: 'Run calmjs build, which installs it.' }];
  }
  const plan = await planSite({ ...context, log }, workspace, 'production');
  const request = { target: path.join(root, MANIFEST_FILE), publish() {} };
  await runSite({ ...context, log }, plan, request, (build) =>
    linkSite(createJob(plan, build, entries)),
  );
  return findings;
}
