import type { Logger } from '../base/log.js';
import type { Graph } from '../graph/graph.js';
import type { Family, Registry, Source } from '../registry/types.js';
import type { AbsentImport, Inventory, Resolver } from '../resolve/types.js';
import type { Language } from './language.js';

export type Awaitable<T> = T | Promise<T>;

export type ToolchainOptions = Readonly<Record<string, string | boolean | undefined>>;

/** Becomes a flag of the toolchain's command: `entryPointName` gives `--entry-point-name`. */
export interface OptionSpec {
  readonly type: 'boolean' | 'string';
  readonly description: string;
  readonly default?: string | boolean;
  readonly choices?: readonly string[];
  /** A one-letter flag. */
  readonly short?: string;
}

/** What a toolchain is given to build. */
export interface Build<Options extends ToolchainOptions = ToolchainOptions> extends Inventory {
  readonly options: Options;
  /** The artifact's file name. */
  readonly targetName: string;
  /** The folder that it will be in. Messages may depend on that, but the output must not. */
  readonly targetDir: string;
  /** The working directory that the user gave. It is `workingDir`, unless `prepare` chose another. */
  readonly projectDir: string;
  readonly sourceMap: boolean;
  readonly buildDir: string;
  /** Whether the user chose `buildDir` and will find it there afterwards. */
  readonly keepsBuildDir: boolean;
  readonly log: Logger;
  /** What it does not find counts towards an artifact's freshness. */
  readonly resolver: Resolver;
  /** Decodes a file as calmjs does, and counts it towards an artifact's freshness. */
  readText(file: string): string;
  /** The CSS of a stylesheet that a script imports, with all that it refers to inlined. */
  compileStylesheet(file: string): Promise<string>;
}

/** A version 3 source map. A toolchain gives `sources` as absolute paths. */
export interface SourceMap {
  readonly version: number;
  readonly sources: readonly (string | null)[];
  readonly sourcesContent?: readonly (string | null)[] | undefined;
  readonly names: readonly string[];
  readonly mappings: string;
}

/** A file that is published together with the target. */
export interface OutputFile {
  /** Relative to the target's folder, with forward slashes. */
  readonly name: string;
  readonly content: string | Uint8Array;
}

export interface Output {
  readonly code: string;
  readonly map?: SourceMap | undefined;
  readonly files?: readonly OutputFile[] | undefined;
  /** The files whose content is in `code`. The build's own sources need not be listed. */
  readonly bundled?: readonly string[] | undefined;
  /** For a toolchain that starts from one entry: all that its imports lead to, bundled or not. */
  readonly imported?: readonly string[] | undefined;
  /** Other files that shaped it, such as a loader's `package.json`. */
  readonly consulted?: readonly string[] | undefined;
  /** The folders whose listing shaped it, at any depth. */
  readonly listed?: readonly string[] | undefined;
  /** The paths whose absence shaped it. */
  readonly probed?: readonly string[] | undefined;
  /** The imports that it does without. It becomes stale when one of them appears. */
  readonly absent?: readonly AbsentImport[] | undefined;
}

/** Lives for one build, or for all the builds of a `--watch`, so it may keep caches. */
export interface Linker<Options extends ToolchainOptions = ToolchainOptions> {
  /** Fills the build directory. Without it, each source is copied there under its name. */
  stage?(build: Build<Options>): Awaitable<void>;
  link(build: Build<Options>): Awaitable<Output>;
  close?(): Awaitable<void>;
}

export interface PrepareContext {
  readonly graph: Graph;
  readonly workingDir: string;
  readonly log: Logger;
  /** False under `artifact verify` and `check`, which change nothing. */
  readonly mayInstall: boolean;
}

export interface Toolchain<Options extends ToolchainOptions = ToolchainOptions> {
  /** Also the name of its command. */
  readonly name: string;
  readonly description: string;
  readonly family: Family;
  /** Of the default target, with the dot. */
  readonly extension: string;
  /** The Python classes that it stands in for, most specific first. */
  readonly claims?: readonly string[];
  /** Advice for this other toolchain also prepares this one's sources, and does no more. */
  readonly collectsLike?: string;
  readonly options?: Readonly<Record<keyof Options, OptionSpec>>;
  /** The name and version of the program that links. This should not load it. */
  engine(options: Options, workingDir: string): readonly [string, string];
  /** Further name-to-version pairs that an artifact's freshness depends on. */
  helpers?(): Readonly<Record<string, string>>;
  /**
   * Runs once for a package, before its artifacts are assessed or built. It may give another
   * folder as the one that holds `node_modules`.
   */
  prepare?(context: PrepareContext): Awaitable<{ readonly workingDir: string } | undefined>;
  start(session: { readonly watching: boolean }): Awaitable<Linker<Options>>;
}

/** What a `calmjs.artifacts` entry point names. */
export interface Builder {
  /** The entry point's value, as `module:function`. */
  readonly claims: string;
  readonly toolchain: string;
  readonly options?: ToolchainOptions;
  /** Instead of the registries that the packages name. */
  readonly sourceRegistries?: readonly string[];
  readonly sourcepathMethod?: 'all' | 'explicit' | 'none';
  readonly bundlepathMethod?: 'all' | 'explicit' | 'none';
}

export interface AdviceContext {
  readonly toolchain: string;
  readonly packages: readonly string[];
  /** From `--optional-advice pkg[extra]` or `calmjs.toolchain.advice.apply`. */
  readonly extras: readonly string[];
  readonly options: ToolchainOptions;
  readonly workingDir: string;
  readonly buildDir: string;
  readonly target: string;
  readonly log: Logger;
  /** Decodes a file, and counts it among the inputs that an artifact's freshness depends on. */
  readText(file: string): string;
  /** Loads an npm package from the working directory, and counts it among those inputs. */
  requireNpm(name: string): unknown;
  /** Stops the build with this message. Nothing more is published. */
  abort(message: string): never;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a hook may end without a return statement
type Replacing<T> = (context: AdviceContext, value: T) => Awaitable<T | void>;
type Watching<T = void> = (context: AdviceContext, value: T) => Awaitable<void>;

/** In the order in which they run. */
export interface Hooks {
  readonly beforeCollect?: Watching;
  /** May return other sources. */
  readonly afterCollect?: Replacing<readonly Source[]>;
  readonly beforeStage?: Watching<Build>;
  readonly afterStage?: Watching<Build>;
  readonly beforeLink?: Watching<Build>;
  /** May return another output. */
  readonly afterLink?: Replacing<Output>;
  readonly beforePublish?: Watching<Output>;
  readonly afterPublish?: Watching<Output>;
  readonly success?: Watching<Output>;
  /** Runs last, whatever happened. */
  readonly cleanup?: Watching;
}

export interface Advice extends Hooks {
  /**
   * The value of a `calmjs.toolchain.advice` entry point, as `module:function`. With it the
   * advice runs only when that entry's package is switched on; without it, always.
   */
  readonly claims?: string;
  /** Default: all. */
  readonly toolchains?: readonly string[];
}

export interface PluginApi {
  addToolchain<Options extends ToolchainOptions>(toolchain: Toolchain<Options>): void;
  addRegistry(registry: Registry): void;
  addBuilder(builder: Builder): void;
  addAdvice(advice: Advice): void;
  addLanguage(language: Language): void;
}

/** The default export of a plugin module. */
export interface Plugin {
  readonly name: string;
  setup(api: PluginApi): Awaitable<void>;
}
