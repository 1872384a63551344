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

/** In hexadecimal. One buffer serves every file, which halves the time for hundreds of them. */
export function sha256OfFile(file: string): string {
  piece ??= Buffer.allocUnsafeSlow(1 << 17);
  const descriptor = openSync(file, 'r');
  try {
    let whole: Hash | undefined;
    for (let length = 0; ; ) {
      const count = readSync(descriptor, piece, length, piece.length - length, null);
      length += count;
      if (count === 0) {
        const rest = piece.subarray(0, length);
        return whole ? whole.update(rest).digest('hex') : hash('sha256', rest);
      }
      if (length < piece.length) continue;
      whole ??= process.getBuiltinModule('node:crypto').createHash('sha256');
      whole.update(piece);
      length = 0;
    }
  } finally {
    closeSync(descriptor);
  }
}
