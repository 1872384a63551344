import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import type { Manifest } from '../output/manifest.js';
import { ASSET_FOLDER } from '../plugins/files/output-names.js';
import type { Entry } from '../site/entries.js';
import { ISLAND_PREFIX } from '../site/islands.js';
import type { Search, Site } from '../site/site.js';
import type { Lookups } from '../site/static-lookups.js';
import { answerFor } from './answer.js';
import { type Outcome, startCompiler } from './compiler.js';
import { usesNewNames, withEarlierNames } from './new-names.js';
import { isFolderIntact, markFolder, writeServed } from './output-folder.js';
import { FIRST_STATE, STATE_FILE, withHash, withReload } from './page-state.js';
import type { DevServer } from './server.js';
import { startBothCompilers } from './server-compiler.js';
import type { WatchingCompiler } from './watch.js';

/** A site with more entries has only those compiled that a page has asked for. */
const EAGER_ENTRIES = 10;

/** How often the tags look whether a removed output folder has been written again. */
const REWRITE_POLL_MS = 50;

const textOf = (error: unknown): string =>
  [`error: ${errorMessage(error)}`, isUserError(error) && error.hint].filter(Boolean).join('\n');

/** Keeps the pages and the tags in step with a site, through Rspack's restarts. */
export class DevSession {
  searches: readonly Search[] = [];
  /** Why the site could not be resolved or started. */
  failure: string | null = null;
  #compiler: Promise<WatchingCompiler | undefined> = Promise.resolve(undefined);
  /** The last compiler that has started. */
  #started: WatchingCompiler | undefined;
  #entries: readonly Entry[] = [];
  #manifest: Manifest = {};
  #serverManifest: Manifest = {};
  #serverError: string | null = null;
  #state = FIRST_STATE;
  readonly #asked = new Set<string>();
  #startCount = 0;
  #isClosed = false;

  constructor(
    private readonly server: DevServer,
    private readonly report: (warnings: readonly string[], error: unknown) => void,
  ) {
    server.answerWith((query) => this.#answer(query));
  }

  /** Whether the folders that Rspack reads from and writes to are still those that it knows. */
  get isIntact(): boolean {
    return isFolderIntact(this.server.folder) && !this.#started?.hasLostFolder();
  }

  /** This changes each time that someone removes one of those folders. */
  get folderSignature(): string {
    return this.isIntact ? 'intact' : `removed after ${this.#startCount}`;
  }

  get lookups(): Lookups {
    return this.#started?.lookups() ?? {};
  }

  #isOpen = ({ name }: Entry): boolean =>
    this.#entries.length <= EAGER_ENTRIES || this.server.shared || this.#asked.has(name);

  #currentAnswer(): object {
    const hasManifest = Object.keys(this.#manifest).length > 0;
    const failure = hasManifest ? null : (this.failure ?? this.#state.error);
    const manifest = { ...this.#manifest, ...this.#serverManifest };
    return answerFor(this.server.token, this.#entries, manifest, failure);
  }

  /** Answers a tag, once the files that it asks for are written. */
  async #answer(query: URLSearchParams): Promise<object> {
    const names = [...query].map(([kind, name]) =>
      kind === 'island' ? ISLAND_PREFIX + name : name,
    );
    for (const name of names) this.#asked.add(name);
    for (;;) {
      const started = this.#compiler;
      await this.#compile(await started, names);
      const isRemoved = !this.isIntact && !this.failure && !this.#isClosed;
      if (isRemoved) await sleep(REWRITE_POLL_MS);
      // After a restart, the new compiler has to be waited for.
      else if (started === this.#compiler) return this.#currentAnswer();
    }
  }

  /** Waits for the compilation that is under way, and for another if that lacks one of these entries. */
  async #compile(compiler: WatchingCompiler | undefined, names: readonly string[]): Promise<void> {
    await compiler?.settled();
    const isMissing = ({ name }: Entry): boolean => names.includes(name) && !this.#manifest[name];
    if (!this.#entries.some(isMissing)) return;
    await compiler?.recompile();
    // A page that fetches a fragment is about to run the new entry, on the chunks that it has.
    await this.server.pagesUpdated();
    await compiler?.settled();
  }

  #publish(): void {
    const { folder, shared } = this.server;
    const state = { ...this.#state, error: this.failure ?? this.#state.error ?? this.#serverError };
    if (shared)
      writeServed(path.join(folder, '.state.json'), JSON.stringify(this.#currentAnswer()));
    this.server.tellPages(state);
    writeServed(path.join(folder, ASSET_FOLDER, STATE_FILE), JSON.stringify(state));
  }

  #onCompiled(
    { hash, repeats, manifest, error, warnings, needsReload, searches }: Outcome,
    isFirst: boolean,
  ): void {
    const before = this.#manifest;
    if (hash) {
      this.#state = withHash(this.#state, hash, !!repeats);
      this.#manifest = error ? withEarlierNames(before, manifest) : manifest;
      this.searches = searches;
    }
    const lacksNames = usesNewNames(before, this.#manifest);
    if (needsReload || isFirst || lacksNames) this.#state = withReload(this.#state);
    this.#state = { ...this.#state, error: error ? textOf(error) : null };
    this.#publish();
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
    const started = this.#closeCompiler().then(() => {
      this.#startCount++;
      markFolder(folder);
      this.#entries = site.entries;
      this.failure = null;
      this.#serverManifest = {};
      this.#serverError = null;
      const onCompiled = (compiled: Outcome): void => this.#onCompiled(compiled, count++ === 0);
      const options = { folder, socketUrl, polls, isOpen: this.#isOpen, onCompiled };
      return site.hasServerIslands
        ? startBothCompilers(site, options, this.#onServerCompiled)
        : startCompiler(site, options);
    });
    this.#compiler = started.catch(() => undefined);
    this.#started = await started;
    await this.#started.settled();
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
    this.#state = withReload(this.#state);
    this.#publish();
  }

  async #closeCompiler(): Promise<void> {
    const compiler = await this.#compiler;
    await compiler?.close();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#closeCompiler();
  }
}
