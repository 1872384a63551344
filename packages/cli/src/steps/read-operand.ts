import { readFileSync } from 'node:fs';
import { CalmjsError } from '@calmjs/core';
import { errorCode, errorMessage } from '@calmjs/core/internal/base';
import { decodeText } from '@calmjs/core/internal/files';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file',
  EISDIR: 'it is a folder',
};

/** A file that the command line names, or standard input for `-`. */
export async function readOperand(
  name: string,
  decode: (bytes: Buffer, file: string) => string = decodeText,
): Promise<{ code: string; file: string }> {
  const file = name === '-' ? '<stdin>' : name;
  let bytes: Buffer;
  try {
    bytes = name === '-' ? Buffer.concat(await process.stdin.toArray()) : readFileSync(name);
  } catch (cause) {
    throw new CalmjsError(
      `cannot read ${file}: ${CAUSES[errorCode(cause) ?? ''] ?? errorMessage(cause)}`,
      { cause },
    );
  }
  return { code: decode(bytes, file), file };
}
