import type { Frontend } from '../python/frontends.js';
import type { LoaderRule, Source } from '../registry/types.js';
import type { Vendored } from '../registry/vendored.js';
import type { PythonFiles } from './python-files.js';

/** Names for files that are the same on every machine. */
export interface PortablePaths {
  /** Such as `app/index.js` or `node_modules/d3/src/index.js`. */
  nameOf(file: string): string;
  /** The existing file that has this name. */
  fileOf(name: string): string | undefined;
  /** Every path that the name may stand for: in its own Python package, or under `anyRoot`. */
  placesOf(name: string, anyRoot?: boolean): string[];
  /** The folder that the file's name starts at; undefined for a file outside them all. */
  rootOf(file: string): string | undefined;
  /** Those of the roots that hold Python packages. */
  readonly importRoots: readonly string[];
  /** Whether the file belongs to an npm or bower package. */
  isInstalled(file: string): boolean;
  /** Whether it is not the user's to mend: npm's, or a file of a Python package that declares nothing. */
  isThirdParty(file: string): boolean;
}

/** Everything that goes into an artifact. */
export interface Inventory {
  /** The distributions that were asked for, in order. */
  readonly packages: readonly string[];
  readonly sources: readonly Source[];
  readonly vendored: readonly Vendored[];
  /** The packages of the flattened manifest, and whether the page supplies each at run time. */
  readonly npm: ReadonlyMap<string, { readonly external: boolean }>;
  /** Where `node_modules` is. */
  readonly workingDir: string;
  readonly paths: PortablePaths;
  /** The folders that the sources are exported from. */
  readonly exportedFolders: readonly string[];
  readonly frontends: readonly Frontend[];
  /** What `@static/…` and `@py/…` name. For calmjs's own toolchains: it may change in any release. */
  readonly pythonFiles: PythonFiles;
  /** The distributions whose metadata lacks something that their project declares. */
  readonly incomplete?: readonly string[] | undefined;
  /** In words, the named packages' entry points that gave no source. */
  readonly emptyExports?: readonly string[];
  readonly loaderRules?: readonly LoaderRule[];
  /** By import name, how to bring in a package that the project has not chosen. */
  readonly leftOut?: ReadonlyMap<string, string> | undefined;
}

/** Which condition of a package's `exports` applies. */
export type ImportStyle = 'import' | 'require';

export type Resolution =
  | {
      readonly kind: 'file';
      readonly file: string;
      readonly source?: Source | undefined;
      /** An npm package that is installed but that no Python package declares. */
      readonly undeclared?: string | undefined;
    }
  /** Another artifact has it in `modules`, or the page has it as a `global`. */
  | { readonly kind: 'external'; readonly name: string; readonly from: 'modules' | 'global' }
  /** A package's `browser` field maps it to nothing. */
  | { readonly kind: 'empty' }
  | {
      readonly kind: 'missing';
      readonly hint: string;
      /** The name is ambiguous or forbidden, which is an error even where an import is optional. */
      readonly isRefused?: boolean;
    };

/** Where a name is written: in a script, in `@use` or `@import`, or in `url()` or `new URL()`. */
export type RequestKind = 'script' | 'stylesheet' | 'url';

export interface StyleTarget {
  readonly file: string;
  readonly source?: Source | undefined;
}

export interface AbsentImport {
  readonly request: string;
  readonly importer: string;
}

export interface ResolverOptions {
  /**
   * Further conditions of `exports` and `imports`. `development` takes the place of `production`.
   * `node` takes the place of `browser`, and the field of that name then counts for nothing.
   */
  readonly conditions?: readonly string[] | undefined;
  /** What to tell the user of an npm package that is declared and not installed. */
  readonly installHint?: string | undefined;
}

/** One meaning for every import, whichever toolchain or check asks. */
export interface Resolver {
  /** `request` is without its loader prefix; `importer` is a file. */
  resolve(request: string, importer: string, style: ImportStyle): Resolution;
  /** What `@use`, `@forward` or `@import` means by a name that no neighbour on disk has. */
  resolveStylesheet(
    request: string,
    importer?: string,
    fromImport?: boolean,
  ): StyleTarget | undefined;
  /** The file that a decoded path in `url()` or `new URL()` names. It looks in no npm package. */
  resolveUrl(name: string, writtenIn: string): string | undefined;
  /** For a name that leads nowhere: who has it, and what to write. */
  explain(request: string, importer: string, kind: RequestKind): string;
  /** What `resolve` has not found so far. */
  readonly absent: readonly AbsentImport[];
  /** Every path that has been looked at so far, present or absent: files, folders and links. */
  readonly probed: ReadonlySet<string>;
  sourceAt(file: string): Source | undefined;
  /** The distribution that a file comes from, when it is in a Python package or a static folder. */
  ownerOf(file: string): string | undefined;
  /** Runs `work`, and puts the file's owner in front of a user error. */
  blaming<T>(file: string, work: () => T): T;
}
