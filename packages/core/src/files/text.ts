import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { CalmjsError } from '../base/errors.js';
import { isFile } from './paths.js';

function wideEncoding(bytes: Buffer): 'utf-16le' | 'utf-16be' | 'utf-32' | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32' : 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return 'utf-32';
  // Without a byte-order mark, leading ASCII gives UTF-16 away.
  if (a && b === 0 && c && d === 0) return 'utf-16le';
  if (a === 0 && b && c === 0 && d) return 'utf-16be';
  return undefined;
}

function notUtf8(place: string, cause: string): CalmjsError {
  return new CalmjsError(`${place}: ${cause}`, { hint: 'Save the file as UTF-8.' });
}

/** Whether a tool that knows only UTF-8 reads these bytes correctly. */
export function isPlainUtf8(bytes: Buffer): boolean {
  return wideEncoding(bytes) === undefined && isUtf8(bytes);
}

/**
 * Decodes UTF-8 or UTF-16 and drops the byte-order mark. A legacy code page cannot be told from
 * its bytes, so it is an error, unless `onLegacy` is given to accept a reading as Latin-1.
 */
export function decodeText(bytes: Buffer, file: string, onLegacy?: () => void): string {
  const wide = wideEncoding(bytes);
  if (wide === 'utf-32') throw notUtf8(file, 'the UTF-32 encoding is not supported');
  if (wide) {
    try {
      return new TextDecoder(wide, { fatal: true }).decode(bytes);
    } catch {
      throw notUtf8(file, 'the file starts as UTF-16 but is not valid in that encoding');
    }
  }
  if (isUtf8(bytes)) return bytes.toString().replace(/^\uFEFF/, '');
  const latin1 = bytes.toString('latin1');
  if (onLegacy) {
    onLegacy();
    return latin1;
  }
  const line = latin1.split('\n').findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  throw notUtf8(`${file}:${line}`, 'not valid UTF-8; the encoding may be Latin-1 or Windows-1252');
}

export function readText(file: string, onLegacy?: () => void): string {
  return decodeText(readFileSync(file), file, onLegacy);
}

/** Takes a legacy code page for Latin-1 without a word. */
export function readTextSilently(file: string): string {
  return readText(file, () => {});
}

/** The same, and empty if there is no such file. */
export function readTextIfAny(file: string): string {
  return isFile(file) ? readTextSilently(file) : '';
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}
