import path from 'node:path';
import type { Build, Logger, Output } from '@calmjs/core';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { SiteOptions, SiteResult } from './build-site.js';
import { openCache } from './engine/cache.js';
import { createJob, type Job } from './engine/job.js';
import { forgetLastBuild, type LastBuild, writeLastBuild } from './freshness/last-build.js';
import { type Snapshot, takeSnapshot } from './freshness/snapshot.js';
import { MANIFEST_FILE } from './output/manifest.js';
import { publishSite } from './output/publish.js';
import { withRecord } from './output/record.js';
import { firstLoads } from './output/sizes.js';
import type { Entry } from './plan/entries.js';
import type { Plan } from './plan/plan.js';
import { linkSite, runSite } from './site-toolchain.js';
import { digest } from './state.js';

interface Task {
  readonly context: BuildContext;
  readonly plan: Plan;
  readonly entries: readonly Entry[];
  readonly outDir: string;
  readonly key: string;
  readonly options: SiteOptions;
}

interface Linked {
  readonly job: Job;
  readonly output: Output;
  /** The files that the engine read. */
  readonly compiled: Snapshot;
}

interface Published
  extends Pick<LastBuild, 'inputs' | 'outputs' | 'templates' | 'searches' | 'sizes'> {
  readonly hasWritten: boolean;
}

async function link(
  { plan, entries, outDir, options }: Task,
  build: Build,
  since: number,
): Promise<Linked> {
  const job = createJob(plan, build, entries, outDir);
  const cache = openCache(job, options.force ?? false);
  const output = await linkSite(job, cache.config);
  const compiled = takeSnapshot(output.consulted ?? [], since);
  cache.keep(compiled);
  return { job, output, compiled };
}

/** `output` is as advice left it. */
async function publish(
  { context, plan, outDir }: Task,
  { job, compiled, output: { code: manifest } }: Linked,
  output: Output,
  since: number,
): Promise<Published> {
  const { build, scanned, searches } = job;
  if (output.code !== manifest) {
    build.log.warn(
      "advice changed the output's code, which for a site is the manifest; the change is left out",
    );
  }
  // Compressing goes on in other threads meanwhile.
  const sizes = firstLoads(JSON.parse(manifest), output.files ?? []);
  const { files, read } = withRecord(plan, build, { ...output, code: manifest });
  const hasWritten = publishSite(outDir, manifest, files) > 0;
  const inputs = [
    output.bundled,
    output.consulted,
    output.probed,
    output.listed?.map((folder) => `${folder}/`),
    read,
    context.extensions.advice.length > 0 ? plan.scripts.sources.map(({ file }) => file) : [],
    [...scanned.files],
  ].flatMap((list) => list ?? []);
  const outputs = [MANIFEST_FILE, ...files.map(({ name }) => name)];
  return {
    hasWritten,
    inputs: {
      ...compiled,
      ...takeSnapshot(
        inputs.filter((file) => !(file in compiled)),
        since,
      ),
    },
    outputs: takeSnapshot(outputs.map((name) => path.join(outDir, name))),
    templates: { roots: [...scanned.roots], listing: digest([...scanned.files].sort()) },
    searches,
    sizes: await sizes,
  };
}

/** Builds the site, and notes what the next build has to look at. The caller holds the project's lock. */
export async function rebuild(task: Task): Promise<SiteResult> {
  const { context, plan, outDir, key, options } = task;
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
  let linked!: Linked;
  let published!: Published;

  forgetLastBuild(plan.root);
  await runSite(
    { ...context, log },
    plan,
    {
      target: path.join(outDir, MANIFEST_FILE),
      sourceMap: options.sourceMap,
      async publish(output) {
        published = await publish(task, linked, output, since);
      },
    },
    async (build) => {
      linked = await link(task, build, since);
      return linked.output;
    },
  );
  const { hasWritten, ...last } = published;
  writeLastBuild(plan.root, { ...last, key, warnings });
  return { outDir, hasWritten, sizes: last.sizes };
}
