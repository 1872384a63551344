import type { BinaryToTextEncoding } from 'node:crypto';

/** node:crypto is loaded on first use: importing it would slow every command by a twentieth. */
export function hash(
  algorithm: 'sha256' | 'sha384',
  content: string | Uint8Array,
  encoding: BinaryToTextEncoding = 'hex',
): string {
  return process.getBuiltinModule('node:crypto').hash(algorithm, content, encoding);
}
