// `calmjs add` and `calmjs remove`.
import { CalmjsError, type Graph, type Logger } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';
import { chainTo, formatChain } from '@calmjs/core/internal/graph';
import {
  type Dependency,
  dependenciesIn,
  manifestIn,
  readManifest,
} from '@calmjs/core/internal/managers';
import {
  commonRange,
  INSTALL_SECTIONS,
  isRange,
  manifestDeclarations,
  PACKAGE_SECTIONS,
  rangeFrom,
  settle,
} from '@calmjs/core/internal/manifest';
import { createStateFolder } from '../state.js';
import { asSaved, manifestText, withoutValue, withValue } from './edit-manifest.js';
import { exclusively } from './exclusively.js';
import type { InstallJob } from './job.js';
import { userLines, withoutDependency, withoutRecord } from './managed-lines.js';
import { removePrivateTree } from './migrate/private-tree.js';
import { restoringFiles } from './undo.js';
import { installIfNeeded, planInstall, type WorkspaceOptions } from './workspace.js';

export interface EditOptions
  extends Pick<WorkspaceOptions, 'adapters' | 'onInstall' | 'onInstallStart'> {
  readonly root: string;
  readonly log: Logger;
  /** Reads the project's graph anew. */
  openGraph(): Promise<Graph>;
}

export interface Edit {
  /** As `name@range` or `name`. */
  readonly packages: readonly string[];
  readonly files: readonly string[];
}

/** The new text of each package.json that changes. */
class Drafts extends Map<string, string> {
  edit(folder: string, change: (text: string) => string): void {
    const file = manifestIn(folder);
    const before = this.get(file) ?? manifestText(file);
    const after = change(before);
    if (after !== before) this.set(file, after);
  }
}

/** A library's wheel carries the package.json of its front-end folder, and not the one in its root. */
function libraryFolder({ frontends, name }: Graph): string | undefined {
  const [only, ...others] = frontends.filter(({ owner }) => owner === name);
  return only?.name && others.length === 0 ? only.path : undefined;
}

/** The project's folders whose package.json has a line of the user's for a package. */
function foldersWith(name: string, { dependencies }: InstallJob, graph: Graph): string[] {
  const { project, packageFolders } = dependencies;
  const folders = new Set([project.folder, libraryFolder(graph) ?? [], packageFolders].flat());
  return [...folders].filter((folder) => userLines(readManifest(folder)).has(name));
}

async function applyEdit(
  options: EditOptions,
  plan: (job: InstallJob, drafts: Drafts, graph: Graph) => Promise<string[]>,
  report: (job: InstallJob, graph: Graph, packages: readonly string[]) => void,
): Promise<Edit> {
  const { root, log, openGraph } = options;
  return exclusively(root, log, async () => {
    removePrivateTree(root);
    const unedited = await openGraph();
    const drafts = new Drafts();
    const packages = await plan(await planInstall(unedited, root, log, options), drafts, unedited);
    const files = [...drafts.keys()];
    const edits = new Map([...drafts].map(([file, text]) => [file, asSaved(file, text)]));
    const backupIn = createStateFolder(root);
    await restoringFiles({ backupIn, onFailure: files, edits }, async () => {
      const graph = await openGraph();
      const job = await planInstall(graph, root, log, { ...options, isEdited: true });
      await installIfNeeded(graph, job);
      report(job, graph, packages);
    });
    return { packages, files };
  });
}

/** The project's range wins, so a Python package that needs another may break. */
function reportConflicts({ root, log }: InstallJob, graph: Graph, specs: readonly string[]): void {
  for (const { beatenBy } of settle(manifestDeclarations(graph, { workingDir: root }))) {
    for (const [beaten, { name, value, section }] of beatenBy) {
      const theirs = String(beaten.value);
      const isAdded =
        PACKAGE_SECTIONS.includes(section) && specs.some((spec) => spec.startsWith(`${name}@`));
      if (!isAdded || graph.named.includes(beaten.node) || commonRange([theirs, String(value)]))
        continue;
      const fix = isRange(theirs) ? ` If that breaks it, run: calmjs add "${name}@${theirs}"` : '';
      log.warn(
        `conflict over ${name}: ${formatChain(chainTo(beaten.node))} asks for ${theirs}, and now gets ${value}.${fix}`,
      );
    }
  }
}

/** The range that is there may name a fork, a folder or an older major version on purpose. */
function listedRange(name: string, job: InstallJob, graph: Graph): Dependency | undefined {
  const { project } = job.dependencies;
  const [folder = project.folder] = foldersWith(name, job, graph);
  const range = new Map(dependenciesIn(readManifest(folder), INSTALL_SECTIONS)).get(name);
  return range === undefined ? undefined : [name, rangeFrom(project.folder, folder, range)];
}

export function addPackages(
  specs: readonly string[],
  isForDevelopment: boolean,
  options: EditOptions,
): Promise<Edit> {
  async function plan(job: InstallJob, drafts: Drafts, graph: Graph): Promise<string[]> {
    const { project } = job.dependencies;
    const { resolveSpecs } = await import('./resolve-specs.js');
    const listed = specs.map((spec) => listedRange(spec, job, graph));
    const others = specs.filter((_, index) => !listed[index]);
    const lines = [...listed.filter((line) => !!line), ...(await resolveSpecs(others, job))];
    const usualFolder = (!isForDevelopment && libraryFolder(graph)) || project.folder;
    return lines.map(([name, found]) => {
      const [folder = usualFolder] = foldersWith(name, job, graph);
      const range = rangeFrom(folder, project.folder, found);
      const present = INSTALL_SECTIONS.filter((section) =>
        dependenciesIn(readManifest(folder), [section]).some(([other]) => other === name),
      );
      const section = isForDevelopment ? 'devDependencies' : (present[0] ?? 'dependencies');
      drafts.edit(folder, (text) => withoutRecord(withValue(text, [section, name], range), name));
      for (const other of present.filter((item) => item !== section))
        drafts.edit(folder, (text) => withoutValue(text, [other, name]));
      return `${name}@${range}`;
    });
  }
  return applyEdit(options, plan, reportConflicts);
}

const declarerOf = (name: string, { dependencies }: InstallJob): string | undefined =>
  dependencies.flattened.find((line) => line.name === name)?.file;

function refuseAbsent(name: string, job: InstallJob): never {
  const { managed, required } = job.dependencies;
  if (managed.has(name)) {
    const file = declarerOf(name, job);
    throw new CalmjsError(`${name} is not the project's own dependency`, {
      hint: file
        ? `It is declared in ${file}; calmjs why ${name} says more.`
        : 'calmjs needs it to compile one of the languages that the project uses.',
    });
  }
  const near = nearestName(name, [...required.keys()]);
  throw new CalmjsError(`${name} is not in the project's package.json`, {
    hint: near && `Did you mean ${near}?`,
  });
}

export function removePackages(names: readonly string[], options: EditOptions): Promise<Edit> {
  async function plan(job: InstallJob, drafts: Drafts, graph: Graph): Promise<string[]> {
    for (const name of names) {
      const folders = foldersWith(name, job, graph);
      if (folders.length === 0) refuseAbsent(name, job);
      for (const folder of folders) {
        drafts.edit(folder, (text) => withoutRecord(withoutDependency(text, name), name));
        drafts.edit(folder, (text) => withoutValue(text, ['peerDependenciesMeta', name]));
      }
    }
    return [...names];
  }
  return applyEdit(options, plan, (job) => {
    for (const name of names) {
      const file = declarerOf(name, job);
      if (file) job.log.warn(`${name} stays installed, as ${file} asks for it`);
    }
  });
}
