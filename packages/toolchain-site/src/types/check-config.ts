import path from 'node:path';
import { isFolder } from '@calmjs/core/internal/files';
import { npmPackageFolder } from '@calmjs/core/internal/resolve';
import { parseTsconfig } from 'get-tsconfig';
import type { Site } from '../site/site.js';
import { editorConfigFile } from '../site/tsconfig.js';
import { writeIfChanged } from '../state.js';
import { editorConfigOf, writeEditorConfig } from './editor-config.js';

/** A file with one sure error. A checker that does not report it has stopped before the types. */
export const sentinelFile = (root: string): string =>
  path.join(path.dirname(editorConfigFile(root)), 'sentinel.ts');

/** The check writes nothing, and some of these are refused unless others are set. */
const FOR_OUTPUT = [
  ...['composite', 'incremental', 'tsBuildInfoFile', 'outFile', 'emitDeclarationOnly'],
  ...['declarationDir', 'declarationMap', 'isolatedDeclarations'],
];

/**
 * Writes the tsconfig.json that the checkers run: the editor's, with the project's own over it.
 * A list that the project sets would replace ours, so the two are joined. `generated` are further
 * files to check.
 */
export function writeCheckConfig(
  site: Site,
  major: number,
  toolsFolder: string,
  generated: readonly string[],
): string {
  const { root, npmDir, settings } = site;
  const { tsconfig } = settings;
  const base = writeEditorConfig(root, editorConfigOf(site));
  const own = tsconfig ? parseTsconfig(tsconfig.file) : {};
  const options = tsconfig?.options ?? {};
  const { paths = {}, types, rootDirs } = options;
  const fromOwn = (names: readonly string[] = []): string[] =>
    names.map((name) => path.resolve(tsconfig?.file ?? '', '..', name));
  // svelte-check goes by the TypeScript that it finds from this file.
  const file = path.join(toolsFolder, 'tsconfig.json');
  const fromBase = (names: readonly string[]): string[] =>
    names.map((name) => path.resolve(editorConfigFile(root), '..', name));
  // Vite's client types stand for what calmjs now gives, and Vite itself may be gone.
  const isThere = (name: string): boolean =>
    name !== 'vite/client' || isFolder(npmPackageFolder(npmDir, 'vite'));
  const content = {
    extends: [editorConfigFile(root), ...(tsconfig ? [tsconfig.file] : [])],
    compilerOptions: {
      ...(!tsconfig && { strict: true }),
      ...{ module: 'preserve', moduleResolution: 'bundler' },
      ...{ noEmit: true, rootDir: path.parse(root).root },
      ...Object.fromEntries(
        FOR_OUTPUT.filter((name) => name in options).map((name) => [name, null]),
      ),
      // The build says whether such an import leads anywhere, and knows more kinds of file.
      ...(major >= 6 && { noUncheckedSideEffectImports: false }),
      ...(major === 6 && { ignoreDeprecations: '6.0' }),
      ...(types && {
        types: types
          .filter(isThere)
          .flatMap((name) => (name.startsWith('.') ? fromOwn([name]) : name)),
      }),
      ...(rootDirs && {
        rootDirs: [...fromOwn(rootDirs), ...fromBase(base.compilerOptions.rootDirs ?? [])],
      }),
      // Absolute, since the project's baseUrl would move them.
      paths: Object.fromEntries([
        ...Object.entries(base.compilerOptions.paths).map(([name, to]) => [name, fromBase(to)]),
        ...Object.keys(paths).map((pattern) => [pattern, tsconfig?.placesOf(pattern)]),
      ]),
    },
    files: [...fromBase(base.files), sentinelFile(root), ...generated, ...fromOwn(own.files)],
    include: [...fromBase(base.include), ...fromOwn(own.include)],
    exclude: [...fromBase(base.exclude), ...fromOwn(own.exclude)],
  };
  writeIfChanged(sentinelFile(root), "export const sentinel: number = '';\n");
  writeIfChanged(file, JSON.stringify(content, null, 2));
  return file;
}
