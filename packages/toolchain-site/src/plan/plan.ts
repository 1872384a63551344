import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Graph, Source } from '@calmjs/core';
import { VERSION } from '@calmjs/core/internal/base';
import { takeInventory } from '@calmjs/core/internal/build';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { FRONTEND_GROUP } from '@calmjs/core/internal/python';
import { filesUnder, findOverrides } from '@calmjs/core/internal/registry';
import type { Inventory } from '@calmjs/core/internal/resolve';
import type { Workspace } from '../install/workspace.js';
import { digest } from '../state.js';
import { falseEntries } from './entries.js';
import { readSettings, type Settings } from './settings.js';

/** All that is known of a site before the engine starts. */
export interface Plan extends Workspace {
  readonly graph: Graph;
  readonly mode: 'production' | 'development';
  readonly scripts: Inventory;
  readonly styles: Inventory;
  /** Each replaced file, with the file that takes its place. */
  readonly overrides: ReadonlyMap<string, string>;
  readonly settings: Settings;
  /** Changes when an import may mean another file, or when the engine would be set up differently. */
  readonly key: string;
}

const describe = ({ name, file, kind, loaders, prefixed }: Source) => [
  name,
  file,
  kind,
  loaders,
  prefixed,
];

export async function planSite(
  context: BuildContext,
  workspace: Workspace,
  mode: Plan['mode'],
  collected?: Inventory,
): Promise<Plan> {
  const { graph, log } = context;
  const installed = { ...context, workingDir: workspace.npmDir };
  const scripts = collected ?? (await takeInventory(installed, 'script'));
  const styles = await takeInventory(installed, 'style');
  const sources = [...scripts.sources, ...styles.sources];
  const overrides = findOverrides(graph, sources, log);
  for (const file of falseEntries(graph)) {
    log.warn(
      `${file} is no entry, since it is not a script or stylesheet file; import it from one, and start its name with _`,
    );
  }
  const settings = await readSettings(workspace.root, mode);
  const key = digest([
    [VERSION, statSync(fileURLToPath(import.meta.url)).mtimeMs, mode],
    [workspace.root, workspace.npmDir, workspace.dependencies.manifest, settings.key],
    [graph.frontends, scripts.vendored, styles.vendored, [...overrides]],
    sources.filter(({ registry }) => registry !== FRONTEND_GROUP).map(describe),
  ]);
  return { ...workspace, graph, mode, scripts, styles, overrides, settings, key };
}

/** The files of the project and of its Python packages that a build may read. */
export function ownFiles({ graph, scripts, styles }: Plan): string[] {
  const unnamed = graph.frontends
    .filter(({ name }) => !name)
    .flatMap((item) => filesUnder(item.path));
  return [...new Set([...unnamed, ...scripts.sources, ...styles.sources].map(({ file }) => file))];
}
