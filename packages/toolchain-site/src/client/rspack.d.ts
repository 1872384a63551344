// The names that Rspack gives to the code that it compiles, and to the parts of its runtime.

type ModuleId = string | number;
type ChunkId = string | number;

type HotStatus = 'idle' | 'check' | 'prepare' | 'ready' | 'dispose' | 'apply' | 'abort' | 'fail';

/** A module's access to hot updates. */
interface RspackHot {
  /** What the module's last version left in its `dispose` handler. */
  readonly data?: Record<string, unknown>;
  accept(): void;
  dispose(handler: (data: Record<string, unknown>) => void): void;
  invalidate(): void;
  status(): HotStatus;
  addStatusHandler(handler: (status: HotStatus) => unknown): void;
  /** Fetches the next update. Gives null if there is none. */
  check(applies: boolean): Promise<ModuleId[] | null>;
  apply(): Promise<unknown>;
}

/** A module that has started to run. */
interface RspackModule {
  exports: unknown;
  readonly hot: RspackHot;
  /** It has run to its end. */
  readonly loaded: boolean;
  error?: unknown;
}

/** The hash of the compilation whose code the page has. */
declare const __webpack_hash__: string;
declare const __webpack_public_path__: string;

interface ImportMeta {
  /** This exists only under `dev`. */
  readonly webpackHot?: RspackHot;
}

/** A build drops the code that a comparison with this guards. The files in runtime/ do not have it. */
declare const process: { readonly env: { readonly NODE_ENV: 'development' | 'production' } };

/** `css` has the ids of the chunks whose stylesheets are changed (`c`) or removed (`r`). */
type HotUpdateHandler = (
  changedChunks: unknown,
  removedChunks: unknown,
  removedModules: unknown,
  promises: unknown[],
  applyHandlers: unknown,
  updatedModules: unknown,
  css?: { c?: ChunkId[]; r?: ChunkId[] },
) => void;

/** The runtime's table of the modules that have started, and that of their functions. */
declare let __webpack_module_cache__: Record<PropertyKey, RspackModule | undefined>;
declare const __webpack_modules__: Record<PropertyKey, object>;

/** These members are internal to Rspack, so only the files in runtime/ use them. */
declare const __webpack_require__: {
  /** The address of the output folder. */
  p: string;
  /** The name of a chunk's script. */
  u(chunk: ChunkId): string;
  /** Gives the address that a worker is started from, in the place of its script's. */
  tu(script: URL): URL | string;
  /** Fetches and starts a WebAssembly module, and adds what that exports to `exports`. */
  v(exports: object, file: string, imports?: WebAssembly.Imports): Promise<object>;
  /** The name of a chunk's stylesheet. */
  k(chunk: ChunkId): string;
  /** Each of these adds a promise for its part of a lazy chunk. */
  f: Record<string, (chunk: ChunkId, promises: unknown[]) => void>;
  /** Each of these is called before a module runs, and may replace its function. */
  i: ((run: { readonly id: ModuleId; factory(module: RspackModule): void }) => void)[];
  /** Each of these adds a promise for its part of a hot update. */
  hmrC: Record<string, HotUpdateHandler>;
};

/** The end of a bundle declares this. It gives each worker's text, and each .wasm file in Base64. */
declare function __calmjs_inlined(): Record<ChunkId, string>;
