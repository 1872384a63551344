// What calmjs has to know of a package manager. Each manager's file gives the answers.
import type { JsonObject } from '../files/json.js';
import type { Explanation, Program } from './run-manager.js';

export type InstallMode = 'production' | 'development';

/** A package.json, and the place from which its package manager installs. */
export interface NpmProject {
  /** The folder of the package.json. */
  readonly folder: string;
  /** The folder of the lock file: the same one, or the root of its workspace. */
  readonly installFolder: string;
  /** `installFolder`, and then the members of its workspace. */
  readonly folders: readonly string[];
  readonly manager: PackageManager;
  /** It may not exist yet. */
  readonly lockFile: string;
  /** The content of pnpm-workspace.yaml. */
  readonly pnpmSettings: JsonObject;
}

export interface PackageManager extends Program {
  /** The one that it reads first comes first. */
  readonly lockFiles: readonly string[];
  readonly newLockFile: string;
  /** The field of package.json in which to force a version. */
  readonly overrideField: string;
  /** What a range has to start with, or a member of the workspace would be taken from the registry. */
  readonly memberProtocol?: string;
  /** The files and folders that steer an install, present or not, but for package.json. */
  settingFiles(project: NpmProject): string[];
  /** What it keeps in node_modules about the last install. */
  readonly stateFiles: readonly string[];
  /** The dependencies over which the lock file and package.json differ, if it would not notice. */
  unlockedNames?(project: NpmProject): string[];
  /** Whether its own record shows that node_modules has just what the lock file says. */
  hasInstalledLock?(project: NpmProject): boolean;
  /** The scopes, as in `@acme`, that have a registry in the files of a folder which only it reads. */
  privateScopes?(folder: string): Promise<ScopeSetting[]>;
  /** `major` is the version that runs in the project. */
  driver(major: number, project: NpmProject): Driver | Promise<Driver>;
}

export interface ScopeSetting {
  readonly file: string;
  readonly scope: string;
}

/** Where a manager looks for a kind of setting that a package.json may have in another place. */
export interface SettingPlace {
  /** In words, such as `"overrides" in /shop/package.json`. */
  readonly place: string;
  /** For install scripts: the manager has a list of its own, which holds until this setting is made. */
  readonly hasDefaults?: boolean;
  /** The tables that it reads. */
  readonly tables: readonly JsonObject[];
}

export type SettingKind =
  'overrides' | 'patchedDependencies' | 'packageExtensions' | 'allowScripts';

/** How to run one version of a manager. A command is a list of arguments. */
export interface Driver {
  /** Installs, and changes the lock file as far as package.json demands. */
  readonly install: readonly string[];
  /** These install what the lock file says, or fail with `outOfDate`. */
  frozen(hasNodeModules: boolean): (readonly string[])[];
  readonly outOfDate: RegExp;
  /** No names stand for all the packages. */
  upgrade(names: readonly string[]): readonly string[];
  /** The text of the lock file without these packages, for a manager whose `upgrade` would miss some. */
  withoutPackages?(lock: string, names: readonly string[]): string;
  /** The text of a lock file in which `range` gets what `version` does, for a manager that would choose anew. */
  withRange?(lock: string, name: string, version: string, range: string): string;
  add(specs: readonly string[]): readonly string[];
  /** The flags with which those commands leave node_modules alone, if it has any. */
  readonly lockOnly?: readonly string[];
  /** The command of `calmjs npm --install` and its kin, which follows all the user's settings. */
  plainInstall(mode: InstallMode | undefined): readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** Files of the project that these commands would spoil. */
  readonly keptFiles?: readonly string[];
  /** Files in node_modules that it believes, and that may be untrue after a lock-only run. */
  readonly unreliableFiles?: readonly string[];
  /**
   * How it names the install scripts that wait for approval. A manager without this does not ask.
   * Its commands then switch scripts off, and calmjs runs the approved ones.
   */
  readonly approvalNotice?: RegExp;
  /** Switching scripts off has stopped the project's own too. */
  readonly skipsOwnScripts?: boolean;
  /** The range by which one member of a workspace names another. */
  readonly memberRange: string;
  /** A kind that is absent has no effect under this version. */
  readonly settings: { readonly [kind in SettingKind]?: SettingPlace | undefined };
  /** Whether it installs the member of a workspace by itself if that has a lock file. */
  readonly followsMemberLock?: boolean;
  /** Whether it reads an .npmrc in the folders above the lock file. */
  readonly readsNpmrcAbove?: boolean;
  /** For a manager that reads no .npmrc: the keys, such as `@acme:registry`, that its own settings cover. */
  registryKeys?(): Promise<string[]>;
  /** Picks the lines that matter from the output of a failed command. */
  explain?(output: string): Explanation;
}
