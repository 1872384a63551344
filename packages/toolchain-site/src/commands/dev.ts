import { writeFileSync } from 'node:fs';
import path from 'node:path';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { type Snapshot, takeSnapshot, Watcher } from '@calmjs/core/internal/watch';
import { onExit } from 'signal-exit';
import { keepAnnounced, refuseSecondServer } from '../dev/announcement.js';
import { reportCrash } from '../dev/crash-report.js';
import { removeFolder, removeOldFolders } from '../dev/output-folder.js';
import { type Address, type DevServer, startServer } from '../dev/server.js';
import { DevSession } from '../dev/session.js';
import { searchAgain } from '../output/last-build.js';
import { installationFiles, lookAtDeclarations } from '../site/inputs.js';
import { LoadedCode } from '../site/loaded-code.js';
import { changedLookups } from '../site/static-lookups.js';
import { isTemplate, listTemplates, templateRoots } from '../site/templates.js';
import { digest } from '../state.js';
import { followPythonTypes } from '../types/follow-python.js';
import { showTypesToEditors } from '../types/index.js';
import { missingTsconfig, tsconfigIn } from '../types/typed-files.js';
import { openSite, type PublishedSite, type SiteOptions, withAdvisedSite } from './open-site.js';

export interface DevOptions extends SiteOptions, Address {
  /** Stops the server. */
  readonly signal: AbortSignal;
  /** Reads the environment and the project as they are now. */
  open(): Promise<BuildContext>;
  /** It has written this file, for editors. */
  onTsconfig(file: string): void;
  /** After each compilation, and each failure to set one up. */
  report(outcome: {
    origin: string;
    entries: readonly string[];
    warnings: readonly string[];
    error?: unknown;
  }): void;
}

interface Resolved {
  readonly site: PublishedSite;
  /** The plugins, and what their advice has read. */
  readonly consulted: readonly string[];
  /** Changes when Rspack has to start anew. */
  readonly key: string;
}

/** An editor finds the types by no other way. A build never writes among the sources. */
function addTsconfig({ graph, workingDir: root }: BuildContext, options: DevOptions): void {
  const file = missingTsconfig(graph, root);
  if (!file) return;
  try {
    writeFileSync(file, tsconfigIn(path.dirname(file), root), { flag: 'wx' });
    options.onTsconfig(file);
  } catch {
    // The sources may be mounted read-only, and the site needs no such file.
  }
}

async function resolve(options: DevOptions, code: LoadedCode): Promise<Resolved> {
  const context = await options.open();
  addTsconfig(context, options);
  const opened = await openSite(context, 'development', {
    ...options,
    onlyAdds: true,
    loadedCode: code,
  });
  await showTypesToEditors(opened);
  return withAdvisedSite(context, opened, async (site, advice) => ({
    site,
    consulted: [...(advice.withInputs({ code: '' }).consulted ?? []), ...context.extensions.files],
    key: digest([
      [site.key, site.entries, takeSnapshot(installationFiles(site))],
      [...site.scripts.sources, ...site.styles.sources].map(({ file, content }) => [file, content]),
    ]),
  }));
}

const RETRY_MS = 3000;
/** An edited module is for Rspack to take first. */
const SETTLE_MS = 150;

async function follow(
  options: DevOptions,
  server: DevServer,
  code: LoadedCode,
  first: Resolved,
  since: number,
) {
  let current = first;
  const session = new DevSession(server, (warnings, error) => {
    const entries = current.site.entries.map(({ name }) => name);
    options.report({ origin: server.origin, entries, warnings, error });
  });
  let declarations: Snapshot = {};
  function look(from?: number): Snapshot {
    const { site, consulted } = current;
    const templates = listTemplates(templateRoots(site.graph, site.root), site.outDir);
    const searched = session.searches.flatMap((search) => searchAgain(site, search));
    declarations = {
      ...lookAtDeclarations(site, from, session.lookups),
      ...takeSnapshot(consulted, from),
      [server.folder]: session.folderSignature,
    };
    return {
      ...takeSnapshot([...templates.filter(isTemplate), ...searched], from),
      ...declarations,
    };
  }

  async function resolveAgain(): Promise<void> {
    const before = current;
    current = await resolve({ ...options, upgrade: undefined }, code);
    const isSame =
      current.key === before.key &&
      Object.keys(changedLookups(before.site, session.lookups)).length === 0 &&
      session.isIntact &&
      (await session.isRunning());
    const unused = isSame ? current : before;
    if (isSame) current = before;
    // A new file may be what an import now means.
    const compiled = isSame ? session.recompile(before.site.files) : session.start(current.site);
    await compiled.finally(() => unused.site.graph.environment.close());
  }

  const watcher = new Watcher();
  const ending = new AbortController();
  let pythonTypes: Promise<void> | undefined;
  try {
    await session.start(current.site);
    pythonTypes = followPythonTypes(() => current.site, ending.signal);
    for (let from = since; !options.signal.aborted; ) {
      // A failure cannot say where its cure will appear, so it is also retried now and then.
      const patienceMs = session.failure ? RETRY_MS : undefined;
      const known = declarations;
      const changed = await watcher.nextChange(look, {
        since: from,
        patienceMs,
        settleMs: SETTLE_MS,
        signal: options.signal,
      });
      if (options.signal.aborted) break;
      from = Date.now();
      if (session.failure || changed.some((file) => file in declarations || file in known))
        await resolveAgain().catch((error: unknown) => session.fail(error));
      else if (session.searches.length > 0) await session.recompile([]);
      if (changed.some(isTemplate)) session.reloadPages();
    }
  } finally {
    ending.abort();
    await pythonTypes;
    await session.close();
  }
}

/** Serves the site with hot updates, and follows every change to it, until the signal is given. */
export async function develop(options: DevOptions): Promise<void> {
  reportCrash();
  const code = new LoadedCode();
  const since = Date.now();
  const first = await resolve(options, code);
  const { outDir, log } = first.site;
  await refuseSecondServer(outDir);
  const server = await startServer(outDir, options, (reason) => log.warn(reason));
  removeOldFolders(outDir);
  const withdraw = keepAnnounced(outDir, server);
  function leave(): undefined {
    withdraw();
    removeFolder(server.folder);
  }
  const forget = onExit(leave);
  try {
    await follow(options, server, code, first, since);
  } finally {
    forget();
    server.close();
    leave();
  }
}
