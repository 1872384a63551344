import type { BinaryToTextEncoding, Hash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';

/** node:crypto is loaded on first use: importing it would slow every command by a twentieth. */
export function hash(
  algorithm: 'sha256' | 'sha384',
  content: string | Uint8Array,
  encoding: BinaryToTextEncoding = 'hex',
): string {
  return process.getBuiltinModule('node:crypto').hash(algorithm, content, encoding);
}

let piece: Buffer | undefined;

/** One buffer serves every file, which halves the time for hundreds of them. */
export function hashFile(
  algorithm: 'sha256' | 'sha384',
  file: string,
  encoding: BinaryToTextEncoding = 'hex',
): string {
  piece ??= Buffer.allocUnsafeSlow(1 << 17);
  const descriptor = openSync(file, 'r');
  try {
    let whole: Hash | undefined;
    for (let length = 0; ; ) {
      const count = readSync(descriptor, piece, length, piece.length - length, null);
      length += count;
      if (count === 0) {
        const rest = piece.subarray(0, length);
        return whole ? whole.update(rest).digest(encoding) : hash(algorithm, rest, encoding);
      }
      if (length < piece.length) continue;
      whole ??= process.getBuiltinModule('node:crypto').createHash(algorithm);
      whole.update(piece);
      length = 0;
    }
  } finally {
    closeSync(descriptor);
  }
}

export const sha256OfFile = (file: string): string => hashFile('sha256', file);
