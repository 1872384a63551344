import path from 'node:path';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import type { Manifest } from '../output/manifest.js';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import type { Search } from '../site/compilation-state.js';
import type { Entry } from '../site/entries.js';
import { ISLAND_PREFIX } from '../site/islands.js';
import type { Site } from '../site/site.js';
import { answerFor } from './answer.js';
import { STATE_FILE } from './client.js';
import { type Compiled, startCompiler } from './compiler.js';
import { usesNewNames, withEarlierNames } from './new-names.js';
import { writeServed } from './output-folder.js';
import type { DevServer } from './server.js';
import { startBothCompilers } from './server-compiler.js';
import type { WatchingCompiler } from './watch.js';

/** A site with more entries has only those compiled that a page has asked for. */
const EAGER_ENTRIES = 10;

const textOf = (error: unknown): string =>
  [`error: ${errorMessage(error)}`, isUserError(error) && error.hint].filter(Boolean).join('\n');

/** Keeps the pages and the tags in step with a site, through Rspack's restarts. */
export class DevSession {
  searches: readonly Search[] = [];
  /** Why the site could not be resolved or started. */
  failure: string | null = null;
  #compiler: Promise<WatchingCompiler | undefined> = Promise.resolve(undefined);
  #entries: readonly Entry[] = [];
  #manifest: Manifest = {};
  #serverManifest: Manifest = {};
  #serverError: string | null = null;
  #state = { hash: '', reloads: 0, error: null as string | null };
  readonly #asked = new Set<string>();
  #hasAskedForAll = false;

  constructor(
    private readonly server: DevServer,
    private readonly report: (warnings: readonly string[], error: unknown) => void,
  ) {
    server.answerWith((query) => this.#answer(query));
  }

  #isOpen = ({ name }: Entry): boolean =>
    this.#entries.length <= EAGER_ENTRIES ||
    this.server.shared ||
    this.#hasAskedForAll ||
    this.#asked.has(name);

  #currentAnswer(): object {
    const isLacking = Object.keys(this.#manifest).length === 0;
    const failure = isLacking ? (this.failure ?? this.#state.error) : null;
    return answerFor(
      this.server,
      this.#entries,
      { ...this.#manifest, ...this.#serverManifest },
      failure,
    );
  }

  async #answer(query: URLSearchParams | undefined): Promise<object> {
    const compiler = await this.#compiler;
    const closed = this.#entries.filter((entry) => !this.#isOpen(entry));
    this.#hasAskedForAll ||= !query;
    for (const [kind, name] of query ?? [])
      this.#asked.add(kind === 'island' ? ISLAND_PREFIX + name : name);
    if (closed.some(this.#isOpen)) {
      await compiler?.recompile();
      // A page that fetches a fragment is about to run the new entry, on the chunks that it has.
      await this.server.pagesUpdated();
    }
    await compiler?.settled();
    return this.#currentAnswer();
  }

  #publish(change: Partial<{ hash: string; reloads: number; error: string | null }> = {}): void {
    const { folder, shared } = this.server;
    this.#state = { ...this.#state, ...change };
    const state = { ...this.#state, error: this.failure ?? this.#state.error ?? this.#serverError };
    if (shared)
      writeServed(path.join(folder, '.state.json'), JSON.stringify(this.#currentAnswer()));
    this.server.tellPages(state);
    writeServed(path.join(folder, ASSET_FOLDER, STATE_FILE), JSON.stringify(state));
  }

  #onCompiled(
    { hash, manifest, error, warnings, needsReload, searches }: Compiled,
    isFirst: boolean,
  ): void {
    const before = this.#manifest;
    if (hash) {
      this.#manifest = error ? withEarlierNames(before, manifest) : manifest;
      this.searches = searches;
    }
    const lacksNames = usesNewNames(before, this.#manifest);
    const reloads = this.#state.reloads + Number(needsReload || isFirst || lacksNames);
    this.#publish({ ...(hash && { hash }), reloads, error: error ? textOf(error) : null });
    this.report(warnings, error);
  }

  #onServerCompiled = (manifest: Manifest, error: unknown): void => {
    this.#serverManifest = manifest;
    this.#serverError = error ? textOf(error) : null;
    this.#publish();
    if (error) this.report([], error);
  };

  /** Starts Rspack anew, and waits for its first compilation. */
  async start(site: Site): Promise<void> {
    const { folder, socketUrl, shared: polls } = this.server;
    let count = 0;
    const started = this.close().then(() => {
      this.#entries = site.entries;
      this.failure = null;
      this.#serverManifest = {};
      this.#serverError = null;
      const onCompiled = (compiled: Compiled): void => this.#onCompiled(compiled, count++ === 0);
      const options = { folder, socketUrl, polls, isOpen: this.#isOpen, onCompiled };
      return site.hasServerIslands
        ? startBothCompilers(site, options, this.#onServerCompiled)
        : startCompiler(site, options);
    });
    this.#compiler = started.catch(() => undefined);
    await (await started).settled();
  }

  async isRunning(): Promise<boolean> {
    return !!(await this.#compiler);
  }

  async recompile(files: readonly string[]): Promise<void> {
    this.failure = null;
    await (await this.#compiler)?.recompile(files);
  }

  fail(error: unknown): void {
    if (textOf(error) !== this.failure) this.report([], error);
    this.failure = textOf(error);
    this.#publish();
  }

  reloadPages(): void {
    this.#publish({ reloads: this.#state.reloads + 1 });
  }

  async close(): Promise<void> {
    await (await this.#compiler)?.close();
  }
}
