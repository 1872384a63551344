import path from 'node:path';
import { realPath } from '@calmjs/core/internal/files';
import { graphVersions } from '@calmjs/core/internal/graph';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { readLastBuild, whyStale } from './freshness/last-build.js';
import { signatureOf } from './freshness/snapshot.js';
import { exclusively, openWorkspace, type WorkspaceOptions } from './install/workspace.js';
import { refuseOutDir } from './output/publish.js';
import type { FirstLoad } from './output/sizes.js';
import { requireEntries } from './plan/entries.js';
import { planSite } from './plan/plan.js';
import { digest } from './state.js';

export interface SiteOptions extends WorkspaceOptions {
  /** From the working directory. Default: build/calmjs. */
  readonly outDir?: string | undefined;
  readonly sourceMap?: boolean | undefined;
  /** Trust no cache. */
  readonly force?: boolean | undefined;
}

export interface SiteResult {
  readonly outDir: string;
  /** False when every file was as it should be. */
  readonly hasWritten: boolean;
  readonly sizes: readonly FirstLoad[];
}

/** With its links followed, though it may not exist yet. */
export function outDirOf(root: string, given: string | undefined): string {
  const follow = (folder: string): string =>
    folder === path.dirname(folder)
      ? folder
      : realPath(path.join(follow(path.dirname(folder)), path.basename(folder)));
  return follow(path.resolve(root, given ?? 'build/calmjs'));
}

/** Builds the entries of a graph into the output folder, unless that would change nothing. */
export async function buildSite(context: BuildContext, options: SiteOptions): Promise<SiteResult> {
  const { graph, workingDir: root, log, extensions, adviceRequests } = context;
  const entries = requireEntries(graph);
  const plan = await planSite(
    context,
    await openWorkspace(graph, root, log, options),
    'production',
  );
  const outDir = outDirOf(root, options.outDir);
  refuseOutDir(outDir, plan);
  const key = digest([
    [plan.key, outDir, entries, !!options.sourceMap, graphVersions(graph)],
    extensions.files.map((file) => [file, signatureOf(file)]),
    adviceRequests.map(({ distribution, extras }) => [distribution.name, extras]),
  ]);

  function standing(): SiteResult | undefined {
    const last = options.force ? undefined : readLastBuild(root);
    const reason = options.force ? '--force' : whyStale(last, key, outDir, plan);
    if (reason || !last) return void log.info(`building, because: ${reason}`);
    for (const warning of last.warnings) log.warn(warning);
    return { outDir, hasWritten: false, sizes: last.sizes };
  }
  return (
    standing() ??
    exclusively(root, log, async () => {
      const { rebuild } = await import('./rebuild.js');
      return rebuild({ context, plan, entries, outDir, key, options });
    })
  );
}
