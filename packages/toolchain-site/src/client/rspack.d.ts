// The names that Rspack gives to the code that it compiles, and to the parts of its runtime.

type ModuleId = string | number;
type ChunkId = string | number;

type HotStatus = 'idle' | 'check' | 'prepare' | 'ready' | 'dispose' | 'apply' | 'abort' | 'fail';

/** A module's access to hot updates. */
interface RspackHot {
  addStatusHandler(handler: (status: HotStatus) => unknown): void;
}

interface ImportMeta {
  /** This exists only under `dev`. */
  readonly webpackHot?: RspackHot;
}

/** A build drops the code that a comparison with this guards. The files in runtime/ do not have it. */
declare const process: { readonly env: { readonly NODE_ENV: 'development' | 'production' } };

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
};

/** The end of a bundle declares this. It gives each worker's text, and each .wasm file in Base64. */
declare function __calmjs_inlined(): Record<ChunkId, string>;
