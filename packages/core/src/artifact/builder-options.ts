import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isJsonObject, ownValue } from '../files/json.js';
import { joinInside } from '../files/paths.js';
import type { ToolchainOptions } from '../plugin/types.js';
import { blaming, type Distribution, readMetadataJson } from '../python/distribution.js';

const OPTIONS_FILE = 'calmjs_artifact_options.json';

const camelCase = (key: string): string =>
  key.replace(/[_-](.)/g, (_, letter: string) => letter.toUpperCase());

/** What a distribution declares for one of its artifacts. */
export interface DeclaredOptions {
  /** The folder of the package that the artifact goes into, as it is installed. */
  readonly into: string | undefined;
  /** A toolchain's options are strings and booleans, so it gets a table as JSON. */
  readonly options: ToolchainOptions;
}

/** Whether an entry is a path from pyproject.toml, and not an import name. */
export const isPathEntry = (entry: unknown): entry is string =>
  typeof entry === 'string' && entry.startsWith('./');

export function declaredOptions(distribution: Distribution, name: string): DeclaredOptions {
  const declared = ownValue(readMetadataJson(distribution, OPTIONS_FILE) ?? {}, name) ?? {};
  const file = path.join(distribution.metadataPath, OPTIONS_FILE);
  return blaming(distribution.name, () => {
    if (!isJsonObject(declared)) {
      throw new CalmjsError(`${file}: expected the options of ${name} to be an object`);
    }
    const { into, ...others } = declared;
    if (into !== undefined && !(typeof into === 'string' && joinInside('.', into))) {
      throw new CalmjsError(`${file}: expected into of ${name} to be a folder of the package`);
    }
    const options = Object.entries(others).map(([key, value]) => {
      if (typeof value === 'string' || typeof value === 'boolean') return [camelCase(key), value];
      if (isJsonObject(value)) return [camelCase(key), JSON.stringify(value)];
      throw new CalmjsError(`${file}: expected ${key} of ${name} to be a string, true or false`);
    });
    return { into, options: Object.fromEntries(options) };
  });
}
