import type { Build, Source } from '@calmjs/core';
import { isScript, readInput } from '@calmjs/core/internal/resolve';
import { type Import, listImports } from '@calmjs/parse';

/** The imports of a file, or of the code that advice has put in its place. */
export function readImports(build: Build, file: string, source: Source | undefined): Import[] {
  const content = source?.content;
  if (content !== undefined) return listImports(content, { file: `${file} (generated)` });
  return isScript(file) ? listImports(readInput(build, file), { file }) : [];
}
