import type { Family } from '../registry/types.js';

type Awaitable<T> = T | Promise<T>;

/** What a language knows of the site that it is part of. */
export interface LanguageContext {
  readonly mode: 'production' | 'development';
  /** Whether this compilation makes the server's bundle. */
  readonly isServer: boolean;
  /** Whether the server renders any island, so that the browser's code may have to hydrate. */
  readonly hasServerIslands: boolean;
  /** Loads an npm package of the site's install, such as one of the language's adapters. */
  requireNpm(name: string): unknown;
}

/** A file to compile. */
export interface LanguageFile extends LanguageContext {
  /** Absolute. */
  readonly file: string;
  readonly text: string;
  /** The file that a stylesheet in `folder` means by a path or a name, overrides included. */
  findStylesheet(request: string, folder: string): string | undefined;
  /** Decodes another file, and compiles this one again when that changes. */
  readText(file: string): string;
  warn(message: string): void;
}

export interface Compiled {
  /** JavaScript or CSS, as the language's family says. */
  readonly code: string;
  /** A version 3 source map, with absolute paths as its `sources`. */
  readonly map?: object | undefined;
  /** A component's own styles. */
  readonly css?: string | undefined;
}

/** How the server renders a component. In both modules, `Component` is the island's default export. */
interface ServerSupport {
  /**
   * The source of an ES module for the server. Its default export is a function
   * `(props, { idPrefix, nonce })` that gives the HTML, or a promise of it. It may give
   * `{ html, canHydrate: false }` instead, and the browser then mounts the component anew.
   */
  readonly render: string;
  /**
   * The source that takes the place of `mount`. Beside the same default export, it exports a function
   * `hydrate(element, props, fail, idPrefix)`, which starts the component on the HTML in `element`.
   */
  readonly hydrate: string;
  /** Further npm packages that calmjs installs in a project with `ssr`. */
  readonly adapters?: Readonly<Record<string, string>>;
}

/** How a template's island shows a component. */
interface IslandSupport {
  /**
   * The source of an ES module, in which `Component` is the island's default export. Its own default
   * export is a function `(element, props, fail)` that mounts it and returns `{ unmount, update }`.
   * Without `update`, new props mount it anew. `fail(error)` is for a fault that leaves nothing to show.
   * If the component waits for data, the result also has a promise `ready`, until which the fallback stays.
   */
  readonly mount: string;
  /** Without it, the server renders none of the language's islands. */
  readonly server?: ServerSupport;
  /** The npm packages that `mount` imports, each with the range of versions that will do. */
  readonly needs?: Readonly<Record<string, string>>;
  /** The props that never reach a component under this major version of `package`. A tag refuses them. */
  reservedProps?(major: number): readonly string[];
}

/** A language or framework that sites can be written in. */
export interface Language<File = LanguageFile, Context = LanguageContext> {
  /** It replaces an earlier language of this name. */
  readonly name: string;
  readonly family: Family;
  /** The npm package whose declaration switches it on. Without one it is always on. */
  readonly package?: string;
  /** Further npm packages that calmjs installs for it, given the declared range of `package`. */
  adapters?(range: string): Awaitable<Readonly<Record<string, string>>>;
  /** Of its files, with the dot. A style language without any compiles all CSS, after the others. */
  readonly extensions?: readonly string[];
  /** Whether it gives the meaning of JSX, in the Python packages that declare `package`. */
  readonly hasJsx?: boolean;
  /** Further conditions for the `exports` of npm packages. */
  readonly conditions?: readonly string[];
  /** Without it, the language's files cannot be islands. */
  readonly island?: IslandSupport;
  /** An error that it throws may have the `line` of the fault, and the `filename` if that is another. */
  compile?(file: File): Awaitable<Compiled>;
  /** An Rsbuild plugin, for all that `compile` cannot do. */
  plugin?(context: Context): Awaitable<object>;
}
