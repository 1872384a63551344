// Loads the files that Rspack has made for the server, each when an island first needs it.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { compileFunction } from 'node:vm';
import { pageTimers } from './timers.js';

export type ModuleId = string | number;

export interface Module {
  readonly id: ModuleId;
  exports: unknown;
  loaded: boolean;
}

/** Rspack's `__webpack_require__`. The short names are its own. */
export interface Require {
  (id: ModuleId): unknown;
  /** The function that runs each module. */
  m: Record<ModuleId, (module: Module, exports: unknown, require: Require) => void>;
  /** Loads a chunk. */
  e(chunk: ModuleId): Promise<unknown>;
  /** The address of the output folder. */
  p: string;
  /** What `new URL('./file', import.meta.url)` starts from. */
  b: string;
}

/** The build writes this at the top of the renderer's file. */
declare const BUILD: {
  /** The file that has Rspack's runtime. */
  readonly main: string;
  /** The browser's stylesheets for each `import()`, which is known by its last chunk. */
  readonly lazyStylesheets: Readonly<Record<ModuleId, readonly string[]>>;
};

export const { lazyStylesheets } = BUILD;

/** The modules of npm packages. They run once, and all pages share them. */
export const npmModules = new Set<string>();

function loadFile(name: string): unknown {
  const filename = join(__dirname, name);
  const isNpm = name.startsWith('npm.');
  const module = { exports: {} as { modules?: object } };
  const scope = {
    module,
    exports: module.exports,
    require: requireFromBundle,
    __filename: filename,
    __dirname,
    ...(!isNpm && pageTimers),
  };
  const run = compileFunction(readFileSync(filename, 'utf8'), Object.keys(scope), { filename });
  run(...Object.values(scope));
  if (isNpm) for (const id of Object.keys(module.exports.modules ?? {})) npmModules.add(id);
  return module.exports;
}

/** The bundle asks only for its own chunks, and for the modules of Node.js. */
function requireFromBundle(request: string): unknown {
  return request.startsWith('./') ? loadFile(basename(request)) : require(request);
}

/** `table` is the module whose `importIsland` imports an island by its name. */
export const bundle = loadFile(BUILD.main) as { require: Require; table: ModuleId };
