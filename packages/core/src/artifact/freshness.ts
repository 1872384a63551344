import { readFileSync } from 'node:fs';
import path from 'node:path';
import { takeInventory } from '../build/inventory.js';
import { hash } from '../files/hash.js';
import { isJsonObject, type JsonObject } from '../files/json.js';
import { isFile, realPath } from '../files/paths.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import { pluginFailure } from '../plugin/load.js';
import type { Builder } from '../plugin/types.js';
import type { Family } from '../registry/types.js';
import type { Inventory } from '../resolve/types.js';
import { importInputs } from './absent-imports.js';
import { artifactFolder, artifactPath, type DeclaredArtifact, findBuilder } from './declared.js';
import { furtherFileFaults } from './digests.js';
import {
  declaredInputs,
  describeChanges,
  digestOfAll,
  type FileDigests,
  type Fingerprint,
  fileDigests,
  fileInput,
} from './fingerprint.js';
import { type ArtifactRecord, readRecord, recordedEntry } from './record.js';

export interface Assessment {
  /** As the toolchain's `prepare` left it. */
  readonly context: BuildContext;
  readonly file: string;
  readonly builder: Builder;
  readonly inventory: Inventory;
  /** Taken before any build, so that an edit made during one shows as stale afterwards. */
  readonly declared: Fingerprint;
  readonly digestOf: FileDigests;
  /** The files beyond the sources that the last build read. */
  readonly otherInputs: readonly string[];
  /** Why it has to be built; none when it is fresh. */
  readonly reasons: readonly string[];
}

function outputFaults(file: string, entry: JsonObject | undefined): string[] {
  if (!isFile(file)) {
    return [entry ? 'the file is missing' : 'it has not been built, so the file is missing'];
  }
  if (!entry) return ['the file is not in the record'];
  if (typeof entry.sha256 !== 'string') {
    return ['its record, from the Python calmjs, has no digests'];
  }
  const isIntact = hash('sha256', readFileSync(file)) === entry.sha256;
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

/** Assesses the artifacts of one package, and shares the work between them. */
export function createAssessor(
  given: BuildContext,
  { mayInstall = false } = {},
): (artifact: DeclaredArtifact) => Promise<Assessment> {
  const digestOf = fileDigests();
  const inventories = new Map<string, Promise<Inventory>>();
  let record: ArtifactRecord | undefined;

  const contexts = new Map<string, Promise<BuildContext>>();
  function contextFor({ toolchain }: Builder): Promise<BuildContext> {
    const context = contexts.get(toolchain) ?? preparedContext(given, toolchain, mayInstall);
    contexts.set(toolchain, context);
    return context;
  }

  function inventoryFor(
    context: BuildContext,
    family: Family,
    builder: Builder,
  ): Promise<Inventory> {
    const { sourceRegistries, sourcepathMethod, bundlepathMethod } = builder;
    const key = JSON.stringify([
      context.workingDir,
      family,
      sourceRegistries,
      sourcepathMethod,
      bundlepathMethod,
    ]);
    const inventory = inventories.get(key) ?? takeInventory(context, family, builder);
    inventories.set(key, inventory);
    return inventory;
  }

  return async (artifact) => {
    const file = artifactPath(artifact);
    const builder = findBuilder(given, artifact);
    const context = await contextFor(builder);
    record ??= readRecord(artifact.distribution);
    const entry = recordedEntry(record, artifact.name);
    const { family } = findToolchain(context, builder.toolchain).toolchain;
    const inventory = await inventoryFor(context, family, builder);
    const declared = declaredInputs(context, builder, inventory, digestOf);

    const recorded = isJsonObject(entry?.inputs) ? Object.entries(entry.inputs) : [];
    const before = new Map(recorded.map(([key, value]) => [key, String(value)]));
    const now = new Map([...declared, ...importInputs(before.keys(), inventory)]);
    // Older records name every distribution. One that mattered and left shows in other inputs.
    for (const [key, value] of before) {
      if (key.startsWith('python:') && !now.has(key)) now.set(key, value);
    }
    const otherInputs: string[] = [];
    for (const key of before.keys()) {
      const input = key.startsWith('file:') ? inventory.paths.fileOf(key.slice(5)) : undefined;
      const digest = input && fileInput(input, inventory, digestOf);
      if (!input || !digest) continue;
      now.set(key, digest);
      otherInputs.push(input);
    }
    const reasons = [
      ...outputFaults(file, entry),
      ...furtherFileFaults(artifactFolder(artifact.distribution), entry),
    ];
    if (typeof entry?.sha256 === 'string') reasons.push(...describeChanges(before, now));
    if (reasons.length === 0 && entry?.inputs_digest !== digestOfAll(now)) {
      reasons.push('its record was altered');
    }
    return { context, file, builder, inventory, declared, digestOf, otherInputs, reasons };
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
