import type { Build, Source } from '@calmjs/core';
import { isScript, readInput } from '@calmjs/core/internal/resolve';
import { type Import, listImports } from '@calmjs/parse';
import { jsxPackageAmong, type ParsedModule, readModule } from '@calmjs/parse/internal';

/** The imports of a file, or of the code that advice has put in its place. */
export function readImports(build: Build, file: string, source: Source | undefined): Import[] {
  const content = source?.content;
  if (content !== undefined) return listImports(content, { file: `${file} (generated)` });
  return isScript(file) ? listImports(readInput(build, file), { file }) : [];
}

export function parseFile(build: Build, file: string): ParsedModule {
  const content = build.resolver.sourceAt(file)?.content;
  const name = content === undefined ? file : `${file} (generated)`;
  const options = { sourceMap: false, jsxPackage: jsxPackageAmong(build.npm) };
  return readModule(content ?? readInput(build, file), name, options);
}
