import { readFileSync } from 'node:fs';
import type { Logger } from '../base/log.js';
import { parseJson } from '../files/json.js';
import { decodeText } from '../files/text.js';
import type { Source } from '../registry/types.js';
import type { PortablePaths } from './types.js';

interface Reader {
  readonly paths: PortablePaths;
  readonly log: Logger;
}

/** A file's text. Latin-1 is an error in the user's own files, and a warning in others'. */
export function readInput(
  { paths, log }: Reader,
  file: string,
  bytes: Buffer = readFileSync(file),
): string {
  const warn = (): void => log.warn(`${file} is not valid UTF-8, so it was read as Latin-1`);
  return decodeText(bytes, file, paths.isThirdParty(file) ? warn : undefined);
}

/** Escaping "<" keeps a page whole that holds the artifact inline. */
export function stringLiteral(text: string): string {
  return JSON.stringify(text).replace(
    /[<\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A JavaScript expression for a file under the built-in `text!` or `json!`. */
export function resourceModule(
  build: Reader,
  loader: 'text' | 'json',
  file: string,
  source: Source | undefined,
): string {
  const text = (source?.kind === 'resource' ? source.content : undefined) ?? readInput(build, file);
  const literal = stringLiteral(text);
  if (loader === 'text') return literal;
  parseJson(text, file);
  // Unlike an object literal, JSON.parse keeps "__proto__" a plain key.
  return `JSON.parse(${literal})`;
}
