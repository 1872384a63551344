// `calmjs add` and `calmjs remove`.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type Graph, type Logger } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';
import { isFile, isFolder, readText, replaceFiles } from '@calmjs/core/internal/files';
import { chainTo, formatChain } from '@calmjs/core/internal/graph';
import {
  commonRange,
  isRange,
  manifestDeclarations,
  PACKAGE_SECTIONS,
  settle,
} from '@calmjs/core/internal/manifest';
import { mainManifest } from '../declared/dependencies.js';
import { entriesIn, manifestIn, readManifest } from '../declared/manifests.js';
import type { InstallJob } from '../install-job.js';
import { restoringFiles } from '../interruptions.js';
import { LOCK_FILE } from '../npm/lock-file.js';
import { lockFilesOf } from '../own/own-installs.js';
import {
  exclusively,
  installIfNeeded,
  planInstall,
  showToEditors,
  type WorkspaceOptions,
} from '../workspace.js';
import { withDependency, withoutDependency } from './edit-manifest.js';
import { resolveSpec } from './resolve-specs.js';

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
  edit(file: string, change: (text: string) => string): void {
    const text = this.get(file) ?? (isFile(file) ? readText(file) : '{\n  "private": true\n}\n');
    if (change(text) !== text) this.set(file, change(text));
  }
}

const BYTE_ORDER_MARK = '\uFEFF';
const markOf = (file: string): string =>
  isFile(file) && readFileSync(file, 'utf8').startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';

/** A library's wheel carries the package.json of its front-end folder, and not the one in its root. */
function libraryManifest({ frontends, name }: Graph): string | undefined {
  const [only, ...others] = frontends.filter(({ owner }) => owner === name);
  return only?.name && others.length === 0 ? manifestIn(only.path) : undefined;
}

const editableFiles = ({ dependencies }: InstallJob, graph: Graph): string[] =>
  [libraryManifest(graph) ?? [], dependencies.packageFolders.map(manifestIn)].flat().filter(isFile);

const INSTALLED_SECTIONS = PACKAGE_SECTIONS.filter((section) => section !== 'peerDependencies');

const sectionsWith = (file: string, name: string): string[] =>
  PACKAGE_SECTIONS.filter((section) =>
    entriesIn(readManifest(path.dirname(file)), [section]).some((entry) => entry[0] === name),
  );

async function applyEdit(
  options: EditOptions,
  plan: (job: InstallJob, drafts: Drafts, graph: Graph) => Promise<string[]>,
  report: (graph: Graph, job: InstallJob, packages: readonly string[]) => void,
): Promise<Edit> {
  const { root, log, openGraph } = options;
  return exclusively(root, log, async () => {
    const unedited = await openGraph();
    const before = await planInstall(unedited, root, log, { ...options, readOnly: true });
    const drafts = new Drafts();
    const packages = await plan(before, drafts, unedited);
    const locks = [
      path.join(root, LOCK_FILE),
      ...before.dependencies.ownInstalls.flatMap(lockFilesOf),
    ];
    await restoringFiles({ onFailure: [...drafts.keys(), ...locks] }, async () => {
      replaceFiles([...drafts].map(([file, text]) => [file, markOf(file) + text]));
      const graph = await openGraph();
      const job = { ...(await planInstall(graph, root, log, options)), isEdited: true };
      const { npmDir, summary } = await installIfNeeded(job);
      if (summary) options.onInstall?.(summary);
      showToEditors(graph, job, npmDir);
      report(graph, job, packages);
    });
    return { packages, files: [...drafts.keys()] };
  });
}

/** The project's range wins, so a Python package that needs another may break. */
function reportConflicts(graph: Graph, { root, log }: InstallJob, specs: readonly string[]): void {
  for (const { beatenBy } of settle(manifestDeclarations(graph, { workingDir: root }))) {
    for (const [beaten, { name, value, section }] of beatenBy) {
      const [theirs, ours] = [String(beaten.value), String(value)];
      const isAdded =
        PACKAGE_SECTIONS.includes(section) && specs.some((spec) => spec.startsWith(`${name}@`));
      if (!isAdded || graph.named.includes(beaten.node) || commonRange([theirs, ours])) continue;
      const fix = isRange(theirs) ? ` If that breaks it, run: calmjs add "${name}@${theirs}"` : '';
      log.warn(
        `conflict over ${name}: ${formatChain(chainTo(beaten.node))} asks for ${theirs}, and now gets ${ours}.${fix}`,
      );
    }
  }
}

export function addPackages(
  specs: readonly string[],
  isForDevelopment: boolean,
  options: EditOptions,
): Promise<Edit> {
  async function plan(job: InstallJob, drafts: Drafts, graph: Graph): Promise<string[]> {
    const main = mainManifest(job.dependencies);
    // A folder that this made would become the project's front-end folder.
    const ofProject = isFolder(path.dirname(main)) ? main : manifestIn(job.root);
    const usual = (!isForDevelopment && libraryManifest(graph)) || ofProject;
    const fileFor = (name: string): string =>
      editableFiles(job, graph).find((item) => sectionsWith(item, name).length > 0) ?? usual;
    const added: string[] = [];
    job.onInstallStart?.('npm packages with npm');
    for (const spec of specs) {
      // The range that is there may name a fork, a folder or an older major version on purpose.
      const kept = entriesIn(readManifest(path.dirname(fileFor(spec))), INSTALLED_SECTIONS).find(
        ([name]) => name === spec,
      );
      const [name, found] = kept ?? (await resolveSpec(spec, path.dirname(usual), job));
      const file = fileFor(name);
      const range =
        kept || file === usual || !found.startsWith('file:')
          ? found
          : (await resolveSpec(spec, path.dirname(file), job))[1];
      const present = sectionsWith(file, name).filter((item) => INSTALLED_SECTIONS.includes(item));
      const section = isForDevelopment ? 'devDependencies' : (present[0] ?? 'dependencies');
      drafts.edit(file, (text) => withDependency(text, section, name, range));
      for (const other of present.filter((item) => item !== section))
        drafts.edit(file, (text) => withoutDependency(text, other, name));
      added.push(`${name}@${range}`);
    }
    return added;
  }
  return applyEdit(options, plan, reportConflicts);
}

function refuseAbsent(name: string, job: InstallJob): never {
  const { declared } = job.dependencies;
  const [file, near] = [declared.get(name)?.file, nearestName(name, [...declared.keys()])];
  const hint = file
    ? `It is declared in ${file}; calmjs why ${name} says more.`
    : near && `Did you mean ${near}?`;
  throw new CalmjsError(`${name} is not in the project's package.json`, { hint });
}

export function removePackages(names: readonly string[], options: EditOptions): Promise<Edit> {
  async function plan(job: InstallJob, drafts: Drafts, graph: Graph): Promise<string[]> {
    for (const name of names) {
      const files = editableFiles(job, graph).filter((file) => sectionsWith(file, name).length > 0);
      if (files.length === 0) refuseAbsent(name, job);
      for (const file of files) {
        for (const section of [...sectionsWith(file, name), 'peerDependenciesMeta'])
          drafts.edit(file, (text) => withoutDependency(text, section, name));
      }
    }
    return [...names];
  }
  return applyEdit(options, plan, (_, { dependencies, log }) => {
    for (const name of names) {
      const file = dependencies.declared.get(name)?.file;
      if (file) log.warn(`${name} stays installed, as ${file} asks for it`);
    }
  });
}
