import path from 'node:path';
import { CalmjsError, withContext } from '../base/errors.js';
import {
  formatJson,
  isJsonObject,
  type JsonObject,
  ownValue,
  parseJsonObject,
} from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readText } from '../files/text.js';
import type { Distribution } from '../python/distribution.js';

/** The Python calmjs wrote no version; its files read as version 1 with fewer fields. */
const FORMAT_VERSION = 1;

/** The content of calmjs_artifacts.json. Fields that we do not know are carried along. */
export interface ArtifactRecord extends JsonObject {
  readonly calmjs_artifacts: JsonObject;
}

export const recordPath = ({ metadataPath }: Distribution): string =>
  path.join(metadataPath, 'calmjs_artifacts.json');

export function readRecord(distribution: Distribution): ArtifactRecord {
  const file = recordPath(distribution);
  try {
    const content = isFile(file) ? parseJsonObject(readText(file), file) : {};
    const { format_version: version = FORMAT_VERSION, calmjs_artifacts = {} } = content;
    if (version !== FORMAT_VERSION) {
      throw new CalmjsError(`${file} has format version ${JSON.stringify(version)}`, {
        hint: `This calmjs knows version ${FORMAT_VERSION}: upgrade it.`,
      });
    }
    if (!isJsonObject(calmjs_artifacts)) {
      throw new CalmjsError(`${file}: expected "calmjs_artifacts" to be an object`);
    }
    return { ...content, calmjs_artifacts };
  } catch (error) {
    const hint = `Delete the file, and run calmjs artifact build ${distribution.name}.`;
    throw withContext(`unreadable artifact record of ${distribution.name}`, error, hint);
  }
}

export function recordedEntry(record: ArtifactRecord, name: string): JsonObject | undefined {
  const entry = ownValue(record.calmjs_artifacts, name);
  return isJsonObject(entry) ? entry : undefined;
}

/** The text of the record with one entry replaced. */
export function recordWith(
  record: ArtifactRecord,
  name: string,
  entry: JsonObject,
  versions: readonly string[],
): string {
  const calmjs_artifacts = { ...record.calmjs_artifacts, [name]: entry };
  return formatJson({ ...record, format_version: FORMAT_VERSION, calmjs_artifacts, versions });
}
