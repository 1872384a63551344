import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import {
  isFile,
  isInside,
  isJsonObject,
  readTextIfAny,
  realPath,
} from '@calmjs/core/internal/files';
import { raiseNativeStack } from '@calmjs/parse/internal/native-stack';
import type { RsbuildConfig } from '@rsbuild/core';
import { loadConfig as loadBrowserslist } from 'browserslist-load-config';
import { parse as parseLeniently } from 'jsonc-parser';
import { exposeToConfigFiles, type Workspace } from '../install/index.js';
import { CONFIG_FILE, digest } from '../state.js';
import type { Entry } from './entries.js';
import { envFilesIn, readPublicVariables } from './env-files.js';
import {
  type CompilerOptions,
  readPackageTsconfigs,
  readTsconfig,
  type Tsconfig,
} from './tsconfig.js';

export type Mode = 'production' | 'development';

const SCRIPT_ENDINGS = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'];
const POSTCSS_FILES = [
  ...SCRIPT_ENDINGS.map((ending) => `postcss.config.${ending}`),
  ...['', '.json', '.yaml', '.yml', ...SCRIPT_ENDINGS.map((ending) => `.${ending}`)].map(
    (ending) => `.postcssrc${ending}`,
  ),
];

/** What the project's configuration files say. None has to exist. */
export interface Settings {
  /** Where Rsbuild looks for the PostCSS configuration; undefined when there is none. */
  readonly postcssFolder: string | undefined;
  readonly browserslist: string[] | undefined;
  readonly tsconfig: Tsconfig | undefined;
  /** By the front-end folder of each dependency that has a tsconfig.json in it. */
  readonly packageOptions: ReadonlyMap<string, CompilerOptions>;
  readonly custom: RsbuildConfig;
  /** The variables of the shell and of `.env` files that scripts may read. */
  readonly publicVariables: Readonly<Record<string, string>>;
  /** The files whose content or absence counts. */
  readonly files: readonly string[];
  /** The modules that a configuration imports. */
  readonly imported: readonly string[];
  /** Changes when any of this does. */
  readonly key: string;
}

const isCode = (file: string): boolean => /\.([cm]?[jt]s|json)$|\.postcssrc/.test(file);

const ANY_STRING = /['"`]([\w.][^'"`\s]*)(?=['"`])/g;
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.[^'"]*)/g;

/** These files, and every file that one of them names in a match of the pattern. */
function withReferences(files: readonly string[], pattern: RegExp): string[] {
  const found = new Set(files.filter(isFile));
  for (const file of found) {
    for (const [, name = ''] of isCode(file) ? readTextIfAny(file).matchAll(pattern) : []) {
      const place = path.resolve(path.dirname(file), name);
      const other = [place, `${place}.js`, `${place}.json`].find(isFile);
      // A source that is named, as in an alias, counts as a source.
      if (other && (isCode(other) || !/\.([jt]sx|s?css|vue|svelte)$/.test(other))) found.add(other);
    }
  }
  return [...found];
}

async function importCustom(file: string, version: string, mode: string): Promise<RsbuildConfig> {
  if (!isFile(file)) return {};
  const hint =
    'It is an ES module whose default export is an Rsbuild configuration, such as { plugins: [] }.';
  // It may load Rspack.
  raiseNativeStack();
  let config: unknown;
  try {
    const loaded: { default?: unknown } = await import(`${pathToFileURL(file).href}?${version}`);
    config = await (typeof loaded.default === 'function'
      ? loaded.default({ mode })
      : loaded.default);
  } catch (cause) {
    throw new CalmjsError(`cannot load ${file}: ${errorMessage(cause)}`, { hint, cause });
  }
  if (isJsonObject(config)) return config as RsbuildConfig;
  throw new CalmjsError(`${file} does not export a configuration`, { hint });
}

function describeValue(value: unknown): string {
  const seen = new WeakSet<object>();
  return JSON.stringify(value, (_, item: unknown) => {
    if (typeof item === 'function' || typeof item === 'bigint' || item instanceof RegExp)
      return String(item);
    if (typeof item !== 'object' || item === null) return item;
    return seen.has(item) ? null : seen.add(item) && item;
  });
}

function browserslistIn(folder: string, mode: string): string[] | undefined {
  const env = process.env.BROWSERSLIST_ENV ?? mode;
  const field: unknown = parseLeniently(
    readTextIfAny(path.join(folder, 'package.json')) || '{}',
  )?.browserslist;
  const listed = isJsonObject(field) ? (field[env] ?? field.defaults) : field;
  if (listed) return [listed].flat().map(String);
  const config = ['.browserslistrc', 'browserslist']
    .map((name) => path.join(folder, name))
    .find(isFile);
  try {
    return config ? loadBrowserslist({ config, env }) : undefined;
  } catch (cause) {
    throw new CalmjsError(`${config}: ${errorMessage(cause)}`, { cause });
  }
}

/** From the project's front-end folder up to its root. */
const foldersUpTo = (root: string, folder: string): string[] =>
  folder === root
    ? [root]
    : [folder, ...foldersUpTo(root, isInside(root, folder) ? path.dirname(folder) : root)];

export async function readSettings(
  workspace: Workspace,
  frontendDir: string,
  packageFolders: readonly string[],
  { mode, entries, outDir }: { mode: Mode; entries: readonly Entry[]; outDir?: string | undefined },
): Promise<Settings> {
  const { root } = workspace;
  const folders = foldersUpTo(root, frontendDir);
  const inFolders = (...names: string[]): string[] =>
    folders.flatMap((folder) => names.map((name) => path.join(folder, name)));
  const configFile = path.join(root, CONFIG_FILE);
  const candidates = [configFile, ...inFolders(...POSTCSS_FILES, 'tsconfig.json', 'jsconfig.json')];
  // The sources that a tsconfig.json lists are no part of it.
  const scripts = candidates.filter((file) => !file.endsWith('config.json'));
  const read = withReferences(scripts, ANY_STRING);
  const texts = read.map(readTextIfAny);
  // A configuration that reads a variable has to name it.
  const variables = Object.entries(process.env).filter(([name]) =>
    texts.some((text) => text.includes('env') && text.split(/\W+/).includes(name)),
  );
  const manifests = inFolders('package.json');
  const fields = manifests.map((file) => parseLeniently(readTextIfAny(file) || '{}')?.postcss);
  const postcssFile =
    inFolders(...POSTCSS_FILES).find(isFile) ?? manifests.find((_, index) => fields[index]);
  const tsconfigFile = inFolders('tsconfig.json', 'jsconfig.json').find(isFile);
  const sources = entries.map(({ file }) => file);
  const tsconfig = tsconfigFile
    ? await readTsconfig(tsconfigFile, frontendDir, sources)
    : undefined;
  const ofPackages = await readPackageTsconfigs(packageFolders);
  // `calmjs dev` loads them again, and a query in the address does not renew CommonJS.
  for (const file of scripts) delete createRequire(file).cache[realPath(file)];
  exposeToConfigFiles(workspace, scripts.filter(isFile));
  const custom = await importCustom(configFile, digest(texts), mode);

  // A bundle goes into a wheel, which must not depend on its builder's files.
  const envFiles = outDir ? envFilesIn(folders, mode) : [];
  const publicVariables = outDir ? readPublicVariables(envFiles, process.env) : {};
  const browserslist = folders.map((folder) => browserslistIn(folder, mode)).find(Boolean);
  return {
    postcssFolder: postcssFile && path.dirname(postcssFile),
    browserslist,
    tsconfig,
    packageOptions: ofPackages.options,
    custom,
    publicVariables,
    files: [
      ...new Set([
        ...candidates,
        ...read,
        ...envFiles,
        ...(tsconfig?.files ?? []),
        ...ofPackages.files,
        ...inFolders('package.json', '.browserslistrc', 'browserslist'),
      ]),
    ],
    imported: withReferences(scripts, IMPORT).filter((file) => !scripts.includes(file)),
    key: digest([
      read,
      texts,
      variables,
      publicVariables,
      fields,
      browserslist,
      [tsconfig?.file, tsconfig?.files.map(readTextIfAny)],
      [...ofPackages.options],
      describeValue(custom),
    ]),
  };
}
