import path from 'node:path';
import type { Logger } from '@calmjs/core';
import { realPath } from '@calmjs/core/internal/files';
import { graphVersions } from '@calmjs/core/internal/graph';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { Job } from './engine/job.js';
import {
  forgetLastBuild,
  type LastBuild,
  readLastBuild,
  whyStale,
  writeLastBuild,
} from './freshness/last-build.js';
import { type Snapshot, signatureOf, takeSnapshot } from './freshness/snapshot.js';
import { MANIFEST_FILE } from './output/manifest.js';
import { publishSite, refuseOutDir } from './output/publish.js';
import { type FirstLoad, firstLoads } from './output/sizes.js';
import { type Entry, requireEntries } from './plan/entries.js';
import { type Plan, planSite } from './plan/plan.js';
import { digest } from './state.js';
import { exclusively, openWorkspace, type WorkspaceOptions } from './workspace.js';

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

interface Task {
  readonly context: BuildContext;
  readonly plan: Plan;
  readonly entries: readonly Entry[];
  readonly outDir: string;
  readonly key: string;
  readonly options: SiteOptions;
}

async function rebuild({
  context,
  plan,
  entries,
  outDir,
  key,
  options,
}: Task): Promise<SiteResult> {
  const [{ linkSite, runSite }, { createJob }, { openCache }, { withRecord }] = await Promise.all([
    import('./site-toolchain.js'),
    import('./engine/job.js'),
    import('./engine/cache.js'),
    import('./output/record.js'),
  ]);
  const since = Date.now();
  const warnings: string[] = [];
  const log: Logger = {
    verbose: context.log.verbose,
    info: (message) => context.log.info(message),
    warn(message) {
      warnings.push(message);
      context.log.warn(message);
    },
  };
  let job: Job;
  let compiled: Snapshot = {};
  let manifest = '';
  let last: Omit<LastBuild, 'sizes'> | undefined;
  let sizes: Promise<FirstLoad[]> | undefined;
  let hasWritten = false;

  forgetLastBuild(plan.root);
  await runSite(
    { ...context, log },
    plan,
    {
      target: path.join(outDir, MANIFEST_FILE),
      sourceMap: options.sourceMap,
      publish(output, build) {
        if (output.code !== manifest)
          log.warn(
            "advice changed the output's code, which for a site is the manifest; the change is left out",
          );
        const { files, read } = withRecord(plan, build, { ...output, code: manifest });
        sizes = firstLoads(JSON.parse(manifest), files);
        hasWritten = publishSite(outDir, manifest, files) > 0;
        const { scanned, searches } = job;
        const advised =
          context.extensions.advice.length > 0 ? plan.scripts.sources.map(({ file }) => file) : [];
        const listed = (output.listed ?? []).map((folder) => `${folder}/`);
        const inputs = [
          output.bundled,
          output.consulted,
          output.probed,
          listed,
          read,
          advised,
          [...scanned.files],
        ];
        last = {
          key,
          inputs: {
            ...compiled,
            ...takeSnapshot(
              inputs.flatMap((list) => list ?? []).filter((file) => !(file in compiled)),
              since,
            ),
          },
          outputs: takeSnapshot(
            [MANIFEST_FILE, ...files.map(({ name }) => name)].map((name) =>
              path.join(outDir, name),
            ),
          ),
          templates: { roots: [...scanned.roots], listing: digest([...scanned.files].sort()) },
          searches,
          warnings,
        };
      },
    },
    async (build) => {
      job = createJob(plan, build, entries, outDir);
      const cache = openCache(job, options.force ?? false);
      const output = await linkSite(job, cache.config);
      compiled = takeSnapshot(output.consulted ?? [], since);
      cache.keep(compiled);
      manifest = output.code;
      return output;
    },
  );
  const result = { outDir, hasWritten, sizes: (await sizes) ?? [] };
  if (last) writeLastBuild(plan.root, { ...last, sizes: result.sizes });
  return result;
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
    exclusively(root, log, () => rebuild({ context, plan, entries, outDir, key, options }))
  );
}
