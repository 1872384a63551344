import path from 'node:path';
import type { PythonFiles } from './python-files.js';
import { PY_PREFIX, STATIC_PREFIX } from './python-names.js';

/** The `paths` of a tsconfig.json for the two prefixes, with absolute targets in the order searched. */
export function editorPaths(pythonFiles: PythonFiles): Map<string, string[]> {
  const paths = new Map<string, string[]>();
  const add = (pattern: string, folder: string): void =>
    void paths.set(pattern, [...(paths.get(pattern) ?? []), path.join(folder, '*')]);
  for (const { folder } of pythonFiles.staticRoots()) add(`${STATIC_PREFIX}*`, folder);
  for (const { name, folder } of pythonFiles.packageRoots()) add(`${PY_PREFIX}${name}/*`, folder);
  return paths;
}
