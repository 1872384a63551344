import { CalmjsError, errorMessage, pointAt } from '../base/errors.js';
import { isJsonObject, type Json, type JsonObject, ownValue } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readText, splitLines } from '../files/text.js';

/** A pyproject.toml. An absent file reads as an empty one. */
export interface Pyproject {
  readonly file: string;
  value(...keys: string[]): Json | undefined;
  /** Refuses what is there and is not a table. */
  table(...keys: string[]): JsonObject;
  /** `path:line` of the first line that has this text. TOML parsers keep no positions. */
  placeOf(text: string): string;
}

async function parseToml(text: string, file: string): Promise<JsonObject> {
  const { parse, TomlError } = await import('smol-toml');
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' }) as JsonObject;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = errorMessage(error)
      .split('\n')[0]
      ?.replace(/^Invalid TOML document: /, '');
    const frame = pointAt(splitLines(text)[error.line - 1] ?? '', Math.max(0, error.column - 1));
    throw new CalmjsError(`${file}:${error.line}: invalid TOML: ${reason}\n${frame}`);
  }
}

export async function readPyproject(file: string): Promise<Pyproject> {
  const text = isFile(file) ? readText(file) : '';
  const content = text ? await parseToml(text, file) : {};
  const placeOf = (wanted: string): string =>
    `${file}:${
      Math.max(
        0,
        splitLines(text).findIndex((line) => line.includes(wanted)),
      ) + 1
    }`;
  const value = (...keys: string[]): Json | undefined =>
    keys.reduce<Json | undefined>(
      (outer, key) => (isJsonObject(outer) ? ownValue(outer, key) : undefined),
      content,
    );
  return {
    file,
    value,
    placeOf,
    table(...keys) {
      const found = value(...keys) ?? {};
      if (isJsonObject(found)) return found;
      throw new CalmjsError(
        `${placeOf(keys.at(-1) ?? '')}: expected ${keys.join('.')} to be a table`,
      );
    },
  };
}
