import type { Render } from '../frameworks/rendering.js';
import {
  bundle,
  lazyStylesheets,
  type Module,
  type ModuleId,
  npmModules,
  type Require,
} from './bundle.js';
import { type Globals, keepingGlobals, restoreGlobals, takeGlobals } from './globals.js';
import { Timers } from './timers.js';

/** `new URL()` needs an origin, and the server cannot know the one that its visitor sees. */
export const STAND_IN_ORIGIN = `http://${Math.random().toString(36).slice(2)}.invalid`;

const PAGE_FACTS = Symbol.for('calmjs.page');
Object.defineProperty(globalThis, PAGE_FACTS, { writable: true });

interface Table {
  importIsland(name: string): Promise<{ default: Render }>;
}

const npmExports = new Map<ModuleId, unknown>();

function requireFromNpm(id: ModuleId): unknown {
  if (!npmExports.has(id)) {
    const exports = keepingGlobals(() => bundle.require(id));
    npmExports.set(id, exports);
  }
  return npmExports.get(id);
}

/** One visitor's page, with its own instance of each module that is not an npm package's. */
export class Page {
  /** `calmjs/urls` and `calmjs/i18n` read this. `data` has the JSON that Python sent for them. */
  readonly facts: { readonly data: string[]; readonly isTrial: boolean };
  /** Those of the lazy imports that have been made. */
  readonly stylesheets = new Set<string>();
  readonly #modules = new Map<ModuleId, Module>();
  readonly #failures = new Map<ModuleId, unknown>();
  readonly #timers = new Timers();
  #globals: Globals = new Map();
  /** Each module keeps this function, so its work cannot reach another page's modules even later. */
  readonly #require: Require;

  /** `base` is the address of the output folder. */
  constructor(base: string, isTrial = false) {
    this.facts = { data: [], isTrial };
    this.#require = Object.assign((id: ModuleId) => this.#exportsOf(id), bundle.require, {
      p: base,
      b: STAND_IN_ORIGIN,
      e: (chunk: ModuleId) => {
        for (const file of lazyStylesheets[chunk] ?? []) this.stylesheets.add(file);
        return bundle.require.e(chunk);
      },
    });
  }

  /** Makes this the page that the globals belong to, until `leave`. */
  enter(): void {
    Reflect.set(globalThis, PAGE_FACTS, this.facts);
    bundle.require.p = this.#require.p;
    bundle.require.b = STAND_IN_ORIGIN;
    // Work that another page did not wait for may have added some since that page was left.
    takeGlobals();
    restoreGlobals(this.#globals);
    this.#timers.resume();
  }

  leave(): void {
    this.#timers.pause();
    this.#globals = takeGlobals();
  }

  end(): void {
    this.#timers.clear();
  }

  async importIsland(name: string): Promise<Render> {
    const table = this.#exportsOf(bundle.table) as Table;
    return (await table.importIsland(name)).default;
  }

  #exportsOf(id: ModuleId): unknown {
    if (npmModules.has(String(id))) return requireFromNpm(id);
    if (this.#failures.has(id)) throw this.#failures.get(id);
    return (this.#modules.get(id) ?? this.#run(id)).exports;
  }

  #run(id: ModuleId): Module {
    const run = bundle.require.m[id];
    if (!run) throw new Error(`the server's bundle has no module ${id}`);
    const module: Module = { id, exports: {}, loaded: false };
    this.#modules.set(id, module);
    try {
      run.call(module.exports, module, module.exports, this.#require);
    } catch (error) {
      this.#failures.set(id, error);
      throw error;
    }
    module.loaded = true;
    return module;
  }
}
