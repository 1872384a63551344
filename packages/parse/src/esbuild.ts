import { createRequire } from 'node:module';
import type { TransformFailure, TransformOptions } from 'esbuild';
import { JavaScriptError, LINE_BREAK } from './errors.js';

export interface Transformed {
  readonly code: string;
  /** JSON; empty unless asked for. */
  readonly map: string;
}

function explain(error: unknown, source: string, file: string): unknown {
  const [first] = (error as Partial<TransformFailure>).errors ?? [];
  if (!first) return error;
  const reason = `syntax error: ${first.text}`;
  if (!first.location) return new JavaScriptError(reason, file);
  const { line, column: bytes } = first.location;
  const text = source.split(LINE_BREAK, line)[line - 1] ?? '';
  const column = Buffer.from(text).subarray(0, bytes).toString().length + 1;
  return new JavaScriptError(reason, file, { line, column, source });
}

/** esbuild starts a process, so it is loaded only when a source needs it. */
export function transform(code: string, file: string, options: TransformOptions): Transformed {
  const esbuild: typeof import('esbuild') = createRequire(import.meta.url)('esbuild');
  try {
    const result = esbuild.transformSync(code, { logLevel: 'silent', ...options });
    if (!options.sourcemap) return { code: result.code, map: '' };
    // esbuild derives identifiers from `sourcefile`, so the path is put in afterwards.
    return {
      code: result.code,
      map: JSON.stringify({ ...JSON.parse(result.map), sources: [file] }),
    };
  } catch (error) {
    throw explain(error, code, file);
  }
}
