import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { type Position, UNNAMED } from './errors.js';
import type { ImportKind } from './import-sites.js';
import { analyzeModule } from './module-analysis.js';
import { parse } from './parse.js';
import { needsTranspiling, transpile } from './transpile.js';

export interface Import extends Position {
  readonly kind: ImportKind;
  /** Null when it is computed at run time. */
  readonly specifier: string | null;
  /** The source text that names the module. */
  readonly expression: string;
  /** A build does not need it: it is inside `try`, a URL, or in a branch for development. */
  readonly optional: boolean;
}

/** The imports of a source, in order. A `file` that ends in .ts, .tsx or .jsx is read as such. */
export function listImports(code: string, options: { readonly file?: string } = {}): Import[] {
  const { file = UNNAMED } = options;
  const plain = needsTranspiling(file)
    ? transpile(code, file, { sourceMap: true })
    : { code, map: '' };
  const map = plain.map ? new TraceMap(plain.map) : undefined;
  const { imports } = analyzeModule(parse(plain.code, { file }), file, plain.code);
  return imports.map(({ kind, specifier, node, optional, unfollowed }) => {
    const start = node.loc?.start ?? { line: 1, column: 0 };
    const { line, column } = map ? originalPositionFor(map, start) : start;
    return {
      kind,
      specifier: specifier ?? null,
      expression: plain.code.slice(node.start, node.end),
      line: line ?? 1,
      column: (column ?? 0) + 1,
      optional: optional || unfollowed !== undefined,
    };
  });
}
