import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { FSWatcher } from 'chokidar';
import { isInside, listFolder, statOf } from '../files/paths.js';

/** Where a change could affect the next build. A build adds to these as it learns of them. */
export interface Interests {
  /** Exported folders, with what is below them. */
  readonly trees: Set<string>;
  /** Only the entries directly in these. */
  readonly folders: Set<string>;
  /** The files that a build has read. */
  readonly inputs: Set<string>;
  /** What the build itself writes. */
  readonly outputs: Set<string>;
}

const NOISE = /^(\..*|__pycache__|node_modules|calmjs_artifacts.*|RECORD)$|(\.py[cio]?|~|\.sw.)$/;
// Edits count for these and for known inputs only, or a log in a watched folder would never rest.
const MAY_BE_INPUT = /\.([cm]?[jt]sx?|json|s?[ac]ss)$|\.(dist|egg)-info[\\/]/;
/** A file's time may lag the clock by a tick of the kernel, and an editor may write in steps. */
const SETTLE_MS = 10;
const DRAFT = /^\.|~$/;
const IS_CODE = /\.([cm]?[jt]sx?|s?[ac]ss)$/;
const TREE_DEPTH = 8;

function contentOf(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch {
    return Buffer.alloc(0);
  }
}

/** Tells when anything of interest has changed since the last `reset`. */
export class ChangeWatcher {
  readonly interests: Interests = {
    trees: new Set(),
    folders: new Set(),
    inputs: new Set(),
    outputs: new Set(),
  };
  readonly #watched = new Set<string>();
  readonly #watchers: FSWatcher[] = [];
  /** The files that had an event since the last `reset`, of interest or not. */
  readonly #touched = new Set<string>();
  /** The input whose edit alone started this build, as it was then. */
  #saved: { readonly file: string; readonly bytes: Buffer } | undefined;
  #since = 0;
  #hasChanged = false;
  #hasLostFolder = false;
  #wake = (): void => {};

  constructor(private readonly onError: (error: unknown) => void) {}

  reset(): void {
    this.#since = Date.now();
    this.#hasChanged = false;
    this.#touched.clear();
  }

  /** Whether the last change was to the code in one known input, and to nothing else. */
  get isEditAlone(): boolean {
    return this.#saved !== undefined;
  }

  #isOutput(file: string): boolean {
    return [...this.interests.outputs].some((output) => isInside(output, file));
  }

  #isNoise(file: string): boolean {
    return !this.#watched.has(file) && (NOISE.test(path.basename(file)) || this.#isOutput(file));
  }

  /** Events come late and twice, so one about a file from before the build is dropped. */
  #notice(file: string): void {
    const stats = statOf(file);
    if (this.#isNoise(file)) return;
    if (stats?.isFile() && stats.ctimeMs < this.#since - SETTLE_MS) return;
    const isSaved = file === this.#saved?.file && stats && stats.ctimeMs <= this.#since + SETTLE_MS;
    if (isSaved && this.#saved?.bytes.equals(contentOf(file))) return;
    this.#touched.add(file);
    this.#hasChanged = true;
    this.#wake();
  }

  #noticeEdit(file: string): void {
    if (this.interests.inputs.has(file) || MAY_BE_INPUT.test(file)) this.#notice(file);
    else this.#touch(file);
  }

  #touch(file: string): void {
    if (!DRAFT.test(path.basename(file)) && !this.#isOutput(file)) this.#touched.add(file);
  }

  #wasTouched(folder: string, depth: number): boolean {
    const isRecent = (file: string): boolean => (statOf(file)?.ctimeMs ?? 0) >= this.#since;
    const holdsOutput = [...this.interests.outputs].some(
      (output) => path.dirname(output) === folder,
    );
    if (!holdsOutput && isRecent(folder)) return true;
    return listFolder(folder).some((item) => {
      const file = path.join(folder, item.name);
      if (this.#isNoise(file)) return false;
      return item.isDirectory() ? depth > 0 && this.#wasTouched(file, depth - 1) : isRecent(file);
    });
  }

  async #add(wanted: ReadonlySet<string>, depth: number): Promise<void> {
    const added = [...wanted].filter((folder) => !this.#watched.has(folder));
    if (added.length === 0) return;
    for (const folder of added) this.#watched.add(folder);
    const ignored = (file: string): boolean => this.#isNoise(file);
    const { watch } = await import('chokidar');
    const watcher = watch(added, {
      depth,
      ignored,
      ignoreInitial: true,
      atomic: false,
      followSymlinks: false,
    })
      .on('all', (event, file) => {
        this.#hasLostFolder ||= event === 'unlinkDir' && this.#watched.has(file);
        if (event === 'change') this.#noticeEdit(file);
        else this.#notice(file);
      })
      // chokidar drops a change that follows another closely; its raw events are complete.
      .on('raw', (event, name, details) => {
        const { watchedPath = '' } = details as { watchedPath?: string };
        const isFolder = statOf(watchedPath)?.isDirectory();
        const file = isFolder ? path.join(watchedPath, name ?? '') : watchedPath;
        if (event === 'change') this.#noticeEdit(file);
        else this.#touch(file);
      })
      .on('error', this.onError);
    this.#watchers.push(watcher);
    await once(watcher, 'ready').catch(() => {});
    // Until now a change in these folders went unseen.
    const touched = added.find((folder) => this.#wasTouched(folder, depth));
    if (touched) this.#touched.add(touched);
    this.#hasChanged ||= touched !== undefined;
  }

  /** Starts to watch what the last build added to the interests. */
  async catchUp(): Promise<void> {
    if (this.#hasLostFolder) {
      // A reinstalled package has new folders under the old names.
      this.#hasLostFolder = false;
      await Promise.all(this.#watchers.splice(0).map((watcher) => watcher.close()));
      this.#watched.clear();
    }
    await this.#add(this.interests.trees, TREE_DEPTH);
    await this.#add(this.interests.folders, 0);
  }

  /** False when `patienceMs` ran out first. */
  async nextChange(patienceMs?: number): Promise<boolean> {
    const woken = new Promise<void>((resolve) => (this.#wake = resolve));
    const timer = patienceMs === undefined ? undefined : setTimeout(this.#wake, patienceMs);
    if (!this.#hasChanged) await woken;
    clearTimeout(timer);
    await nextTurn();
    const [file = ''] = this.#touched;
    const isAlone =
      this.#touched.size === 1 && IS_CODE.test(file) && this.interests.inputs.has(file);
    const bytes = isAlone ? contentOf(file) : undefined;
    // Its late events can be told by its content. An empty file is one that is still being written.
    this.#saved = bytes?.length ? { file, bytes } : undefined;
    if (!this.#saved) await sleep(SETTLE_MS);
    return this.#hasChanged;
  }
}
