// This polls, as Django's own reloader does. It has to see whole environments being replaced and
// works on mounted folders, and the engine's watcher has the edits that must be quick.
import path from 'node:path';
import { listFolder } from '@calmjs/core/internal/files';
import { distributionsOf } from '@calmjs/core/internal/graph';
import { firstChange, type Snapshot, takeSnapshot } from '../freshness/snapshot.js';
import { installInputs } from '../install/index.js';
import type { Plan } from '../plan/plan.js';
import { isTemplate, listTemplates, templateRoots } from '../plan/templates.js';
import { digest } from '../state.js';

/** The files whose change calls for a new engine, even if the plan comes out the same. */
export function installationFiles(plan: Plan): string[] {
  const { lockFiles, installed } = installInputs(plan);
  return [
    ...distributionsOf(plan.graph).flatMap(({ metadataPath }) =>
      ['RECORD', 'entry_points.txt'].map((name) => path.join(metadataPath, name)),
    ),
    ...lockFiles,
    ...installed,
  ];
}

function declarationFiles(plan: Plan): string[] {
  const { graph, root, scripts, styles, settings } = plan;
  const metadata = [
    'package.json',
    'extras_calmjs.json',
    'extras_calmjs_scss.json',
    'calmjs_module_registry.txt',
  ];
  return [
    path.join(root, 'pyproject.toml'),
    ...[...scripts.exportedFolders, ...styles.exportedFolders, path.join(root, 'frontend')].map(
      (folder) => `${folder}/`,
    ),
    ...graph.frontends.map((item) => path.join(item.path, 'package.json')),
    ...distributionsOf(graph).flatMap(({ metadataPath }) =>
      metadata.map((name) => path.join(metadataPath, name)),
    ),
    ...installationFiles(plan),
    ...settings.files,
    ...installInputs(plan).settings,
  ];
}

export interface Changes {
  /** Something that the plan was made from. */
  readonly declarations: boolean;
  readonly templates: boolean;
  /** Templates, or code that may have class names. */
  readonly classNames: boolean;
}

/** Tells what has changed outside the modules that the engine watches. */
export class Lookout {
  #declarations: Snapshot;
  #installed: string;
  #templates: Snapshot;
  readonly #roots: readonly string[];

  /**
   * `consulted` are the plugins and what their advice has read; `since` is when the planning began.
   * Code is looked at only while a stylesheet takes class names from it.
   */
  constructor(
    private readonly plan: Plan,
    private readonly outDir: string,
    consulted: readonly string[],
    since: number,
    private readonly hasClassNames: () => boolean,
  ) {
    this.#roots = templateRoots(plan.graph, plan.root);
    this.#declarations = takeSnapshot([...declarationFiles(plan), ...consulted], since);
    this.#installed = this.#listInstalled();
    this.#templates = this.#listTemplates();
  }

  #listInstalled(): string {
    const { searchPath } = this.plan.graph.environment.interpreter;
    const names = searchPath.flatMap((folder) => listFolder(folder).map(({ name }) => name));
    return digest(names.filter((name) => /\.(dist-info|egg-info|egg-link|pth)$/.test(name)));
  }

  #listTemplates(): Snapshot {
    const files = listTemplates(this.#roots, this.outDir);
    return takeSnapshot(this.hasClassNames() ? files : files.filter(isTemplate));
  }

  /** Since the last call. */
  changes(): Changes {
    const [installed, templates] = [this.#listInstalled(), this.#listTemplates()];
    const declarations =
      installed !== this.#installed || firstChange(this.#declarations) !== undefined;
    const edited = Object.keys({ ...this.#templates, ...templates }).filter(
      (file) => templates[file] !== this.#templates[file],
    );
    if (declarations) this.#declarations = takeSnapshot(Object.keys(this.#declarations));
    [this.#installed, this.#templates] = [installed, templates];
    return { declarations, templates: edited.some(isTemplate), classNames: edited.length > 0 };
  }
}
