// What editors and `check --types` both start from: the site, as TypeScript has to be told of it.
import path from 'node:path';
import { isFile, isFolder, isInside } from '@calmjs/core/internal/files';
import { FRONTEND_GROUP } from '@calmjs/core/internal/python';
import { editorPaths, nodeModulesAbove, PythonFiles } from '@calmjs/core/internal/resolve';
import { foldersElsewhere, projectFolders, scriptsElsewhere } from '../site/project-folders.js';
import type { Site } from '../site/site.js';
import { editorConfigFile } from '../site/tsconfig.js';
import { createStateFolder, linkFolder, removePath, writeIfChanged } from '../state.js';
import { declarationsFor } from './declarations.js';
import { pythonTypesFile, TYPED_ENDINGS, urlTypesFile, wayFrom } from './typed-files.js';

/** With absolute paths. */
export interface EditorConfig {
  readonly declared: ReadonlySet<string>;
  readonly paths: ReadonlyMap<string, readonly string[]>;
  /** Folders whose files import one another as neighbours. */
  readonly rootDirs: readonly string[];
  readonly folders: readonly string[];
  /** The sources outside those, as patterns. */
  readonly elsewhere?: readonly string[];
  readonly jsxImportSource?: string | undefined;
}

/** Each follows from how a build treats the sources. */
const OPTIONS = {
  target: 'esnext',
  module: 'preserve',
  moduleDetection: 'force',
  jsx: 'preserve',
  allowJs: true,
  allowImportingTsExtensions: true,
  isolatedModules: true,
  noEmit: true,
  skipLibCheck: true,
};

const namesFolder = (root: string): string =>
  path.join(path.dirname(editorConfigFile(root)), 'names');

/** TypeScript looks for npm packages above a file, and the project's may be in its front-end folder. */
function npmPaths(site: Site): [string, string[]][] {
  const { root, graph, npmDir } = site;
  const link = path.join(path.dirname(editorConfigFile(root)), 'node_modules');
  const modules = nodeModulesAbove(npmDir).find(isFolder);
  if (!modules || isInside(path.dirname(modules), root)) {
    removePath(link);
    return [];
  }
  linkFolder(link, modules);
  const sources = [...projectFolders(graph), ...scriptsElsewhere(graph)];
  if (sources.every((source) => isInside(path.dirname(modules), source))) return [];
  return [['*', [path.join(modules, '@types/*'), path.join(modules, '*')]]];
}

function namesIn(site: Site): Map<string, readonly string[]> {
  const { root, graph, scripts, settings } = site;
  const paths = new Map<string, readonly string[]>(editorPaths(new PythonFiles(graph)));
  function addFolder(name: string, place: string): void {
    paths.set(name, [place]);
    if (isFolder(place)) paths.set(`${name}/*`, [path.join(place, '*')]);
  }
  for (const { name, file, kind, registry } of scripts.sources)
    if (kind === 'module' && registry !== FRONTEND_GROUP) paths.set(name, [file]);
  for (const { name, path: place } of scripts.vendored) addFolder(name, place);
  for (const { name, path: folder, owner } of graph.frontends.filter((item) => item.name)) {
    // From behind its link, a package finds the site's npm packages wherever Python has put it.
    const link = path.join(namesFolder(root), name);
    linkFolder(link, folder);
    addFolder(name, owner === graph.name ? folder : link);
  }
  for (const [name, target] of Object.entries(settings.custom.resolve?.alias ?? {})) {
    if (typeof target === 'string' && (path.isAbsolute(target) || target.startsWith('.')))
      addFolder(name.replace(/\$$/, ''), path.resolve(root, target));
  }
  return paths;
}

export function editorConfigOf(site: Site): EditorConfig {
  const { root, graph, dependencies, jsx, overrides } = site;
  const folders = projectFolders(graph);
  const overriding = folders
    .map((folder) => path.join(folder, 'overrides'))
    .filter((folder) => [...overrides.values()].some((file) => isInside(folder, file)));
  return {
    declared: new Set(dependencies.required.keys()),
    paths: new Map([...namesIn(site), ...npmPaths(site)]),
    rootDirs: overriding.length > 0 ? [...overriding, namesFolder(root)] : [],
    folders,
    elsewhere: [
      ...scriptsElsewhere(graph),
      // Such a folder is often in static/, where the JavaScript that nothing imports is not ours.
      ...foldersElsewhere(graph, root).flatMap((folder) =>
        TYPED_ENDINGS.map((ending) => path.join(folder, `**/*.${ending}`)),
      ),
    ],
    jsxImportSource: jsx.usual,
  };
}

/** Writes it with its declaration files, and gives its content. Its paths hold in a container and outside. */
export function writeEditorConfig(root: string, config: EditorConfig) {
  const { declared, folders, elsewhere = [], rootDirs, jsxImportSource } = config;
  createStateFolder(root);
  const here = path.dirname(editorConfigFile(root));
  const way = (target: string): string => wayFrom(here, target);
  const files = Object.entries(declarationsFor(declared)).map(([name, text]) => {
    const file = path.join(here, `${path.basename(name)}.d.ts`);
    writeIfChanged(file, text);
    return [name, way(file)] as const;
  });
  const fromPython = [pythonTypesFile(root), urlTypesFile(root)];
  for (const file of fromPython) if (!isFile(file)) writeIfChanged(file, '');
  const paths = [
    ...files.filter(([name]) => name.includes('sinon')).map(([name, file]) => [name, [file]]),
    ...[...config.paths].map(([name, targets]) => [name, targets.map(way)]),
  ];
  const content = {
    compilerOptions: {
      ...OPTIONS,
      jsxImportSource,
      types: [...declared].flatMap((name) => /^@types\/(.+)/.exec(name)?.[1] ?? []),
      paths: Object.fromEntries(paths) as Record<string, string[]>,
      ...(rootDirs.length > 0 && { rootDirs: rootDirs.map(way) }),
    },
    files: [...files.map(([, file]) => file), ...fromPython.map(way)],
    include: [...folders.map((folder) => `${way(folder)}/**/*`), ...elsewhere.map(way)],
    // Neither runs as a module of the site.
    exclude: folders.flatMap((folder) => [`${way(folder)}/public`, `${way(folder)}/*.config.*`]),
  };
  writeIfChanged(editorConfigFile(root), JSON.stringify(content, null, 2));
  return content;
}

/** For a project that has not been built yet, so that its tsconfig.json has something to extend. */
export function startEditorConfig(root: string, folder: string): void {
  if (isFile(editorConfigFile(root))) return;
  const config = { declared: new Set<string>(), paths: new Map(), rootDirs: [], folders: [folder] };
  writeEditorConfig(root, config);
}
