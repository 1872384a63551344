/** Scripts and stylesheets are picked from separate lists of registries. */
export type Family = 'script' | 'style';

/** A named file that a Python package offers. */
export interface Source {
  /** What importers call it, without a loader prefix: `a/b/file` or `a/b/file.txt`. */
  readonly name: string;
  /** Absolute, with links followed. */
  readonly file: string;
  /** The name of the distribution that offers it. */
  readonly owner: string;
  readonly registry: string;
  /** A resource is any file that is not code: it needs `loaders`, or advice that compiles it. */
  readonly kind: 'module' | 'style' | 'resource';
  /**
   * `export` is in the artifact under its name, `private` only when something imports it, and
   * `external` comes from another artifact at run time.
   */
  readonly role: 'export' | 'private' | 'external';
  /** The chain that loads a resource, outermost first. */
  readonly loaders?: readonly string[];
  /** Whether importers spell the chain out, as in `text!a/b/file.txt`. */
  readonly prefixed?: boolean;
  /** Generated text that takes the place of the file's. */
  readonly content?: string;
}

/** The folder of a Python package that an entry point exports. */
export interface ExportedFolder {
  /** The entry point's name. */
  readonly key: string;
  /** The dotted name of the package. */
  readonly module: string;
  /** What follows the colon in `package:attribute`. */
  readonly attribute?: string | undefined;
  readonly path: string;
  /** The names of the files directly in it, sorted, without hidden ones. */
  readonly files: readonly string[];
}

/** An entry of a `.webpackloader` group: the chain for the files with these extensions. */
export interface LoaderRule {
  readonly owner: string;
  readonly loaders: readonly string[];
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
}

/** Turns the entry points of a group into sources. */
export interface Registry {
  /** An entry-point group that it serves with no `calmjs.registry` declaration. */
  readonly name?: string;
  /** The Python class that it stands in for, as `module:Class`. */
  readonly claims?: string;
  readonly kind: Source['kind'];
  /** `file` is relative to the folder. */
  list(folder: ExportedFolder): readonly { readonly name: string; readonly file: string }[];
}

/** The name that an artifact exports a source under. */
export function exportName({ name, loaders = [], prefixed }: Source): string {
  return prefixed ? [...loaders, name].join('!') : name;
}

/** The registry that `calmjs karma` gives every test module, wherever it was declared. */
export const TEST_REGISTRY = 'calmjs.module.tests';

/** A test may import what is not there until it runs. */
export const isTestSource = (source: Source | undefined): boolean =>
  source?.registry === TEST_REGISTRY;
