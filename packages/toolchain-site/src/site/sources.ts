import type { Graph, Logger } from '@calmjs/core';
import type { Inventory } from '@calmjs/core/internal/resolve';
import type { Workspace } from '../install/index.js';
import type { LanguageFacts } from './language.js';
import type { PackageLinks } from './package-links.js';
import type { Mode, Settings } from './settings.js';

/** The part of a site that decides what a name in an import means. */
export interface SiteSources extends Workspace {
  readonly graph: Graph;
  readonly log: Logger;
  readonly mode: Mode;
  /** Set on the copy from which the server's bundle is compiled. */
  readonly isServer?: boolean;
  readonly scripts: Inventory;
  readonly styles: Inventory;
  /** The files of the project and of its Python packages that a build may read. */
  readonly files: readonly string[];
  /** Each replaced file, with the file that takes its place. */
  readonly overrides: ReadonlyMap<string, string>;
  /** By the name that `calmjs_url` takes. */
  readonly publicFiles: ReadonlyMap<string, string>;
  /** Those that are switched on. */
  readonly languages: readonly LanguageFacts[];
  readonly settings: Settings;
  readonly links: PackageLinks;
}
