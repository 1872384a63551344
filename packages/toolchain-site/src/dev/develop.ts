import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Build } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { onExit } from 'signal-exit';
import { outDirOf, type SiteOptions } from '../build-site.js';
import { createJob, type Job } from '../engine/job.js';
import { errorFor } from '../engine/problems.js';
import { takeSnapshot } from '../freshness/snapshot.js';
import { openWorkspace } from '../install/workspace.js';
import { MANIFEST_FILE } from '../output/manifest.js';
import { refuseOutDir } from '../output/publish.js';
import { requireEntries } from '../plan/entries.js';
import { planSite } from '../plan/plan.js';
import { runSite } from '../site-toolchain.js';
import { digest } from '../state.js';
import { announce, refuseSecondServer, withdraw } from './announcement.js';
import { type LiveSite, startLiveSite } from './live-site.js';
import { LoadedCode } from './loaded-code.js';
import { installationFiles, Lookout } from './lookout.js';
import { DevServer, type Showing } from './server.js';

export interface DevOptions extends SiteOptions {
  readonly port?: number | undefined;
  /** Stops the server. */
  readonly signal: AbortSignal;
  /** Reads the environment and the project as they are now. */
  open(): Promise<BuildContext>;
  /** After each compilation, and each failure to set one up. */
  report(outcome: {
    origin: string;
    entries: readonly string[];
    warnings: readonly string[];
    error?: unknown;
  }): void;
}

interface Survey {
  readonly job: Job;
  readonly outDir: string;
  /** Changes when the engine has to start anew. */
  readonly key: string;
  readonly watch: (hasClassNames: () => boolean) => Lookout;
}

async function survey(options: DevOptions, code: LoadedCode): Promise<Survey> {
  const since = Date.now();
  const context = await options.open();
  const { graph, workingDir: root, log } = context;
  const entries = requireEntries(graph);
  const plan = await planSite(
    context,
    await openWorkspace(graph, root, log, { ...options, keepsPins: true }),
    'development',
  );
  code.refuseChanges([...context.extensions.files, ...plan.settings.imported]);
  const outDir = outDirOf(root, options.outDir);
  refuseOutDir(outDir, plan);
  const made: { build?: Build; consulted?: readonly string[] } = {};
  const target = path.join(outDir, MANIFEST_FILE);
  await runSite(
    context,
    plan,
    { target, publish: ({ consulted }, build) => void Object.assign(made, { build, consulted }) },
    async () => ({ code: '{}' }),
  );
  const job = createJob(plan, made.build as Build, entries, outDir);
  const key = digest([
    [plan.key, job.entries, job.unusual, job.files.some((file) => file.endsWith('.vue'))],
    [...job.build.sources, ...plan.styles.sources].map(({ file, content }) => [file, content]),
    takeSnapshot(installationFiles(plan)),
  ]);
  return {
    job,
    outDir,
    key,
    watch: (hasClassNames) =>
      new Lookout(
        plan,
        outDir,
        [...(made.consulted ?? []), ...context.extensions.files],
        since,
        hasClassNames,
      ),
  };
}

const PAUSE_MS = 100;
const RETRY_MS = 3000;

/** Serves the site with hot updates, and follows every change to it, until the signal is given. */
export async function develop(options: DevOptions): Promise<void> {
  const code = new LoadedCode();
  let current = await survey(options, code);
  let site: LiveSite | undefined;
  let failure: string | undefined;
  let isOutgrown = false;
  let settled: Promise<void> = Promise.resolve();
  const entryNames = (): string[] => current.job.entries.map(({ name }) => name);
  const hasClassNames = (): boolean => current.job.scanned.sheets.size > 0;
  const server = new DevServer(async (): Promise<Showing> => {
    await settled;
    return { site, failure, entryNames: entryNames() };
  });
  const report = (warnings: readonly string[], error?: unknown): void =>
    options.report({ origin: server.origin, entries: entryNames(), warnings, error });

  async function start(): Promise<void> {
    site = await startLiveSite(current.job, server, {
      compiled: (errors, warnings) =>
        report(warnings, errors.length > 0 ? errorFor(errors) : undefined),
      outgrown() {
        isOutgrown = true;
      },
    });
  }

  async function replan(): Promise<Lookout | undefined> {
    const hadFailed = failure !== undefined;
    try {
      const next = await survey({ ...options, upgrade: false }, code);
      if (site && next.key === current.key) {
        next.job.plan.graph.environment.close();
        failure = undefined;
        if (site.hasErrors || hadFailed) void site.recompile();
        return next.watch(hasClassNames);
      }
      const [old, before] = [site, current];
      old?.reloadPages();
      [site, failure, current] = [undefined, undefined, next];
      // The pause lets the order to reload leave before the sockets close.
      const restarted = sleep(20)
        .then(() => old?.close())
        .then(start);
      settled = restarted.catch(() => {});
      await restarted.finally(before.job.plan.graph.environment.close);
      return next.watch(hasClassNames);
    } catch (error) {
      const text = [`error: ${errorMessage(error)}`, isUserError(error) && error.hint]
        .filter(Boolean)
        .join('\n');
      if (text !== failure) report([], error);
      failure = text;
      if (!hadFailed) site?.reloadPages();
      return undefined;
    }
  }

  await refuseSecondServer(current.outDir);
  await server.listen(options.port);
  const { outDir } = current;
  const forget = onExit(() => withdraw(outDir, server.token));
  try {
    const started = start();
    settled = started.catch(() => {});
    await started;
    announce(outDir, server);
    let lookout = current.watch(hasClassNames);
    let [pause, retryAt] = [PAUSE_MS, 0];
    while (await sleep(pause, true, { signal: options.signal }).catch(() => false)) {
      announce(outDir, server);
      const began = performance.now();
      const changes = lookout.changes();
      // At most a twentieth of one core, however large the project.
      pause = Math.max(PAUSE_MS, 20 * (performance.now() - began));
      // A failure cannot say where its cure will appear, so it is also retried now and then.
      if (changes.declarations || isOutgrown || (failure && Date.now() > retryAt)) {
        isOutgrown = false;
        lookout = (await replan()) ?? lookout;
        retryAt = Date.now() + RETRY_MS;
      }
      if (changes.classNames && hasClassNames()) await site?.recompile();
      if (changes.templates) site?.reloadPages();
    }
  } finally {
    withdraw(outDir, server.token);
    forget();
    server.close();
    await site?.close();
  }
}
