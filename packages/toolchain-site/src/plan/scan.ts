import { readFileSync } from 'node:fs';
import { isPlainUtf8 } from '@calmjs/core/internal/files';

const CODE = /\.([cm]?[jt]s|[jt]sx|json|vue|svelte)$/;
const COMPUTED_NAME =
  /\b(?:import|new\s+URL(?=[^;]*import\.meta))\s*\((?!\s*(?:'[^'\\\n]*'|"[^"\\\n]*")\s*[,)])/;

const SHOWS_FORMAT = /^\s*(import\b\s*[^\s(]|export\b)|\b(require|define)\s*\(|\bexports\s*[.=[]/m;

const IS_STRICT = /^(import\b\s*[^\s(]|export\b|['"]use strict)/m;

/** What the usual browsers do not all run as it is written. It errs on the side of a match. */
const NEEDS_COMPILING = new RegExp(
  [
    /<\/|\/>/, // JSX
    /@(?<=(?:^|[^\s*'"`\w]|\*\/|export|default|return|yield|await|new|throw)\s*@)|\baccessor\s/, // decorators
    /\bstatic\s*[{/]/,
    /\busing\s+[^\s=]+\s*(?:=|of\b)/,
    /\/[dgimsy]*v[dgimsy]*\b|\(\?[<ims-]/, // a regular expression's newer flags and groups
  ]
    .map(({ source }) => source)
    .join('|'),
  'm',
);

export const PLAIN_SCRIPT = /\.[cm]?js$/;

export const mayBeSloppy = (file: string, text: string): boolean =>
  /\.c?js$/.test(file) && !!text.trim() && !IS_STRICT.test(text);

export const mayComputeNames = (text: string): boolean => COMPUTED_NAME.test(text);

/** The few files that need a loader or a rule of ours. One on every file would double a build's time. */
export interface Unusual {
  /** Not plain UTF-8, which the engine would garble. */
  readonly encoded: readonly string[];
  /** They may have an `import()` or a `new URL()` of something other than a string. */
  readonly computing: readonly string[];
  /** They may have a top-level `await`, and nothing else that shows them to be ES modules. */
  readonly awaiting: readonly string[];
  /** Scripts that may count on not being in strict mode, which a chunk always is. */
  readonly sloppy: readonly string[];
  /** Of the scripts that might go without compiling, those that cannot. */
  readonly modern: readonly string[];
}

export function findUnusual(
  files: Iterable<string>,
  mayGoUncompiled?: (file: string) => boolean,
): Unusual {
  const unusual: Record<keyof Unusual, string[]> = {
    encoded: [],
    computing: [],
    awaiting: [],
    sloppy: [],
    modern: [],
  };
  for (const file of files) {
    if (!CODE.test(file)) continue;
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch {
      // The engine reports it, if anything imports it.
      continue;
    }
    const isEncoded = !isPlainUtf8(bytes);
    if (isEncoded) unusual.encoded.push(file);
    if (file.endsWith('.json')) continue;
    const text = bytes.toString('latin1');
    if (isEncoded || mayComputeNames(text)) unusual.computing.push(file);
    if (/\.[jt]sx?$/.test(file) && /\bawait\b/.test(text) && !SHOWS_FORMAT.test(text))
      unusual.awaiting.push(file);
    if (mayBeSloppy(file, text)) unusual.sloppy.push(file);
    if (
      PLAIN_SCRIPT.test(file) &&
      mayGoUncompiled?.(file) &&
      (isEncoded || NEEDS_COMPILING.test(text))
    )
      unusual.modern.push(file);
  }
  return unusual;
}
