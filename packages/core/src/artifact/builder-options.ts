import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isJsonObject, ownValue } from '../files/json.js';
import type { ToolchainOptions } from '../plugin/types.js';
import { blaming, type Distribution, readMetadataJson } from '../python/distribution.js';

const OPTIONS_FILE = 'calmjs_artifact_options.json';

const camelCase = (key: string): string =>
  key.replace(/[_-](.)/g, (_, letter: string) => letter.toUpperCase());

/** The toolchain options that a distribution declares for one of its artifacts. */
export function declaredOptions(distribution: Distribution, name: string): ToolchainOptions {
  const declared = ownValue(readMetadataJson(distribution, OPTIONS_FILE) ?? {}, name) ?? {};
  const file = path.join(distribution.metadataPath, OPTIONS_FILE);
  return blaming(distribution.name, () => {
    if (!isJsonObject(declared)) {
      throw new CalmjsError(`${file}: expected the options of ${name} to be an object`);
    }
    const options = Object.entries(declared).map(([key, value]) => {
      if (typeof value === 'string' || typeof value === 'boolean') return [camelCase(key), value];
      throw new CalmjsError(`${file}: expected ${key} of ${name} to be a string, true or false`);
    });
    return Object.fromEntries(options);
  });
}
