import { CalmjsError } from '@calmjs/core';
import { isUserError } from '@calmjs/core/internal/base';
import { decodeText } from '@calmjs/core/internal/files';
import { UsageError } from '../arguments/command.js';

export interface Codec {
  decode(bytes: Buffer, file: string): string;
  encode(text: string): Uint8Array;
  /** Whether `encode` would keep every character. */
  canHold(text: string): boolean;
}

const UTF8: Codec = {
  decode(bytes, file) {
    try {
      return decodeText(bytes, file);
    } catch (error) {
      if (!isUserError(error)) throw error;
      throw new CalmjsError(error.message, {
        hint: 'Save the file as UTF-8, or name its encoding with --encoding.',
      });
    }
  },
  encode: (text) => Buffer.from(text),
  canHold: () => true,
};

/** The codec that `--encoding` names, in Python's spelling or the web's. */
export async function codecFor(name: string | undefined): Promise<Codec> {
  if (name === undefined || /^utf[-_]?8([-_]sig)?$/i.test(name)) return UTF8;
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(name)) throw new UsageError(`unknown encoding ${name}`);
  return {
    decode(bytes, file) {
      const text = iconv.decode(bytes, name);
      const line = text.split('\n').findIndex((row) => row.includes('\uFFFD')) + 1;
      if (line === 0) return text;
      throw new CalmjsError(`${file}:${line}: not valid in the encoding ${name}`, {
        hint: 'Check --encoding.',
      });
    },
    encode: (text) => iconv.encode(text, name),
    canHold: (text) => iconv.decode(iconv.encode(text, name), name) === text,
  };
}
