import { readFileSync } from 'node:fs';
import { hash } from '../files/hash.js';
import { isJsonObject, type JsonObject } from '../files/json.js';
import { isFile } from '../files/paths.js';
import type { Family } from '../registry/types.js';
import { type Survey, takeInventory } from '../toolchain/inventory.js';
import { findToolchain, type Project } from '../toolchain/project.js';
import type { Builder } from '../toolchain/types.js';
import { importInputs } from './absent-imports.js';
import { artifactPath, type DeclaredArtifact, findBuilder } from './declared.js';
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
  readonly file: string;
  readonly builder: Builder;
  readonly survey: Survey;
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

/** Assesses the artifacts of one package, and shares the work between them. */
export function createAssessor(
  project: Project,
): (artifact: DeclaredArtifact) => Promise<Assessment> {
  const digestOf = fileDigests();
  const surveys = new Map<string, Promise<Survey>>();
  let record: ArtifactRecord | undefined;

  function surveyFor(family: Family, builder: Builder): Promise<Survey> {
    const { sourceRegistries, sourcepathMethod, bundlepathMethod } = builder;
    const key = JSON.stringify([family, sourceRegistries, sourcepathMethod, bundlepathMethod]);
    const survey = surveys.get(key) ?? takeInventory(project, family, builder);
    surveys.set(key, survey);
    return survey;
  }

  return async (artifact) => {
    const file = artifactPath(artifact);
    const builder = findBuilder(project, artifact);
    record ??= readRecord(artifact.distribution);
    const entry = recordedEntry(record, artifact.name);
    const { family } = findToolchain(project, builder.toolchain).toolchain;
    const survey = await surveyFor(family, builder);
    const declared = declaredInputs(project, builder, survey, digestOf);

    const recorded = isJsonObject(entry?.inputs) ? Object.entries(entry.inputs) : [];
    const before = new Map(recorded.map(([key, value]) => [key, String(value)]));
    const now = new Map([...declared, ...importInputs(before.keys(), survey)]);
    const otherInputs: string[] = [];
    for (const key of before.keys()) {
      const input = key.startsWith('file:') ? survey.paths.fileOf(key.slice(5)) : undefined;
      const digest = input && fileInput(input, survey, digestOf);
      if (!input || !digest) continue;
      now.set(key, digest);
      otherInputs.push(input);
    }
    const reasons = outputFaults(file, entry);
    if (typeof entry?.sha256 === 'string') reasons.push(...describeChanges(before, now));
    if (reasons.length === 0 && entry?.inputs_digest !== digestOfAll(now)) {
      reasons.push('its record was altered');
    }
    return { file, builder, survey, declared, digestOf, otherInputs, reasons };
  };
}
