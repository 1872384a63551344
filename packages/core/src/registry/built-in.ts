import type { ExportedFolder, Family, Registry } from './types.js';

/** In order of precedence among files with one stem. */
export const SCRIPT_EXTENSIONS = [
  '.js',
  '.mjs',
  '.cjs',
  '.jsx',
  '.ts',
  '.tsx',
  '.mts',
  '.cts',
] as const;

export const folderName = (module: string): string => module.replaceAll('.', '/');

function filesByStem({ files }: ExportedFolder, extensions: readonly string[]): [string, string][] {
  const byStem = new Map<string, string>();
  for (const extension of extensions.toReversed()) {
    for (const file of files) {
      if (file.endsWith(extension) && !/\.d\.[cm]?ts$/.test(file)) {
        byStem.set(file.slice(0, -extension.length), file);
      }
    }
  }
  return [...byStem];
}

function registry(
  claims: string,
  kind: Registry['kind'],
  nameOf: (module: string, stem: string) => string,
): Registry {
  const extensions = kind === 'style' ? ['.scss'] : SCRIPT_EXTENSIONS;
  return {
    claims,
    kind,
    list: (folder) =>
      filesByStem(folder, extensions).map(([stem, file]) => ({
        name: nameOf(folder.module, stem),
        file,
      })),
  };
}

const slashed = (module: string, stem: string): string => `${folderName(module)}/${stem}`;
const modules = registry('calmjs.module:ModuleRegistry', 'module', slashed);
const styles = registry('calmjs.sassy.registry:SCSSRegistry', 'style', slashed);
const dotted = registry(
  'calmjs.module:PythonicModuleRegistry',
  'module',
  (module, stem) => `${module}.${stem}`,
);

export const BUILT_IN_REGISTRIES: readonly Registry[] = [
  { ...modules, name: 'calmjs.module' },
  { ...modules, name: 'calmjs.module.tests' },
  { ...dotted, name: 'calmjs.py.module' },
  { ...dotted, name: 'calmjs.py.module.tests' },
  { ...styles, name: 'calmjs.scss' },
];

/** The suffixes of a registry's children, and whether their names carry the loader prefix. */
export const LOADER_CHILDREN = [
  { suffix: '.loader', prefixed: true, claims: 'calmjs.loaderplugin:ModuleLoaderRegistry' },
  {
    suffix: '.webpackloader',
    prefixed: false,
    claims: 'calmjs.webpack.loaderplugin:WebpackModuleLoaderRegistry',
  },
] as const;

export const FAMILIES: Readonly<
  Record<Family, { defaultRegistry: string; registryFile: string; extrasFile: string }>
> = {
  script: {
    defaultRegistry: 'calmjs.module',
    registryFile: 'calmjs_module_registry.txt',
    extrasFile: 'extras_calmjs.json',
  },
  style: {
    defaultRegistry: 'calmjs.scss',
    registryFile: 'calmjs_scss_module_registry.txt',
    extrasFile: 'extras_calmjs_scss.json',
  },
};
