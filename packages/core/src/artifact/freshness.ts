import path from 'node:path';
import { takeInventory } from '../build/inventory.js';
import { sha256OfFile } from '../files/hash.js';
import { isJsonObject, type JsonObject } from '../files/json.js';
import { isFile, isFolder, realPath } from '../files/paths.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import { pluginFailure } from '../plugin/load.js';
import type { Builder } from '../plugin/types.js';
import type { Distribution } from '../python/distribution.js';
import type { Family } from '../registry/types.js';
import { nodeModulesAbove } from '../resolve/npm-names.js';
import type { Inventory } from '../resolve/types.js';
import { declaredOptions, isPathEntry } from './builder-options.js';
import { builtFilesOf } from './built-files.js';
import {
  artifactDestination,
  artifactPath,
  type DeclaredArtifact,
  declaredArtifacts,
  findBuilder,
} from './declared.js';
import { furtherFileFaults } from './digests.js';
import {
  declaredInputs,
  describeChanges,
  digestOfAll,
  type Fingerprint,
  fileDigests,
} from './fingerprint.js';
import { createInputReader, type InputReader } from './input-values.js';
import { type ArtifactRecord, readRecord, recordedEntry } from './record.js';
import { findProjectOf } from './source-tree.js';

export interface Assessment {
  /** As the toolchain's `prepare` left it. */
  readonly context: BuildContext;
  readonly file: string;
  readonly builder: Builder;
  readonly inventory: Inventory;
  /** Taken before any build, so that an edit made during one shows as stale afterwards. */
  readonly declared: Fingerprint;
  readonly reader: InputReader;
  /** The files beyond the sources that the last build read. */
  otherInputs(): string[];
  /** False when its entry is a path, and its project is not at hand. Only its files are then judged. */
  readonly hasSources: boolean;
  /** Why it has to be built; none when it is fresh. */
  readonly reasons: readonly string[];
}

/** Whether an input's key names something in a node_modules, as an extra does too. */
const isOfNpm = (key: string): boolean => /^extra:|[:/]node_modules(\/|$)/.test(key);

function outputFaults(file: string, entry: JsonObject | undefined): string[] {
  if (!isFile(file)) {
    return [entry ? 'the file is missing' : 'it has not been built, so the file is missing'];
  }
  if (!entry) return ['the file is not in the record'];
  if (typeof entry.sha256 !== 'string') {
    return ['its record, from the Python calmjs, has no digests'];
  }
  const isIntact = sha256OfFile(file) === entry.sha256;
  return isIntact ? [] : ['the file was altered after it was built (its sha256 differs)'];
}

async function preparedContext(
  context: BuildContext,
  name: string,
  mayInstall: boolean,
): Promise<BuildContext> {
  const { graph, workingDir, log } = context;
  const { toolchain, from } = findToolchain(context, name);
  try {
    const chosen = await toolchain.prepare?.({ graph, workingDir, log, mayInstall });
    if (!chosen) return context;
    const folder = realPath(path.resolve(workingDir, chosen.workingDir));
    return { ...context, workingDir: folder, projectDir: workingDir };
  } catch (error) {
    throw from.file ? pluginFailure(from, 'prepare', error) : error;
  }
}

/** An entry that is a path starts at the package's project, so its artifacts are built there. */
async function folderToBuildIn(distribution: Distribution, workingDir: string) {
  const hasPathEntry = declaredArtifacts(distribution).some(({ name }) =>
    isPathEntry(declaredOptions(distribution, name).options.entry),
  );
  return hasPathEntry ? findProjectOf(distribution, workingDir) : workingDir;
}

/** Assesses the artifacts of one package, and shares the work between them. */
export function createAssessor(
  given: BuildContext,
  { mayInstall = false } = {},
): (artifact: DeclaredArtifact) => Promise<Assessment> {
  const digestOf = fileDigests();
  const inventories = new Map<string, Promise<Inventory>>();
  let record: ArtifactRecord | undefined;

  const contexts = new Map<string, Promise<BuildContext>>();
  function contextFor(
    { toolchain }: Builder,
    workingDir = given.workingDir,
  ): Promise<BuildContext> {
    const context =
      contexts.get(toolchain) ?? preparedContext({ ...given, workingDir }, toolchain, mayInstall);
    contexts.set(toolchain, context);
    return context;
  }

  function inventoryFor(
    context: BuildContext,
    family: Family,
    builder: Builder,
    lacksInstall: boolean,
  ): Promise<Inventory> {
    const { sourceRegistries, sourcepathMethod, bundlepathMethod } = builder;
    const key = JSON.stringify([
      context.workingDir,
      family,
      sourceRegistries,
      sourcepathMethod,
      bundlepathMethod,
      lacksInstall,
    ]);
    const inventory =
      inventories.get(key) ?? takeInventory(context, family, builder, { lacksInstall });
    inventories.set(key, inventory);
    return inventory;
  }

  return async (artifact) => {
    const file = artifactPath(artifact);
    const builder = findBuilder(given, artifact);
    const project = await folderToBuildIn(artifact.distribution, given.workingDir);
    const hasSources = project !== undefined || !isPathEntry(builder.options?.entry);
    // Without its sources, an artifact must not install anything into an unrelated folder.
    const context = hasSources ? await contextFor(builder, project) : given;
    record ??= readRecord(artifact.distribution);
    const entry = recordedEntry(record, artifact.name);
    const { family } = findToolchain(context, builder.toolchain).toolchain;
    // A wheel's build installs into a folder that it then removes. Until the project has an install
    // of its own, its package.json and its lock file stand for the npm packages.
    const lacksInstall =
      !mayInstall && !!context.projectDir && !nodeModulesAbove(context.workingDir).some(isFolder);
    const inventory = await inventoryFor(context, family, builder, lacksInstall || !hasSources);
    const declared = declaredInputs(context, builder, inventory, digestOf);

    const recorded = isJsonObject(entry?.inputs) ? Object.entries(entry.inputs) : [];
    const before = new Map(recorded.map(([key, value]) => [key, String(value)]));
    const built = builtFilesOf(artifact.distribution, record);
    const reader = createInputReader(context, inventory, digestOf, built);
    const now = new Map(declared);
    for (const [key, was] of before) {
      const value = lacksInstall && isOfNpm(key) ? was : reader.valueAt(key, was);
      if (value !== undefined) now.set(key, value);
    }
    const otherInputs = (): string[] =>
      [...before.keys()]
        .filter((key) => key.startsWith('file:'))
        .flatMap((key) => reader.placesOf(key.slice('file:'.length)).filter(isFile).map(realPath));
    const reasons = [
      ...outputFaults(file, entry),
      ...furtherFileFaults(artifactDestination(artifact).folder, entry),
    ];
    const assessment = {
      context,
      file,
      builder,
      inventory,
      declared,
      reader,
      otherInputs,
      hasSources,
    };
    if (!hasSources) return { ...assessment, reasons };
    if (typeof entry?.sha256 === 'string') reasons.push(...describeChanges(before, now));
    if (reasons.length === 0 && entry?.inputs_digest !== digestOfAll(now)) {
      reasons.push('its record was altered');
    }
    return { ...assessment, reasons };
  };
}

const REASONS_SHOWN = 5;

export function summarizeReasons(reasons: readonly string[]): string {
  const rest = reasons.length - REASONS_SHOWN;
  return [
    ...reasons.slice(0, REASONS_SHOWN),
    ...(rest > 0 ? [`and ${rest} more changes`] : []),
  ].join('; ');
}
