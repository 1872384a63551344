// The project's settings, for an npm that runs in a folder of calmjs's and would not find them.
import { homedir } from 'node:os';
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { isFile, readText, splitLines } from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';
import type { NpmDependencies } from '../declared/dependencies.js';
import { foldersUpFrom, type OwnInstall, readYaml } from '../own/own-installs.js';
import { OWN_PNPM, OWN_YARN } from '../own/own-managers.js';

export type NpmSettings = Readonly<Record<string, unknown>>;
type Setting = readonly [key: string, value: unknown];

/** A later one overrules an earlier one. */
export function npmrcFiles({ installRoots, packageFolders }: NpmDependencies): string[] {
  const above = installRoots
    .map(({ folder }) => folder)
    .filter((item) => !packageFolders.includes(item));
  return [...above, ...packageFolders.toReversed()].map((folder) => path.join(folder, '.npmrc'));
}

/** Yarn reads every folder above too. A later one overrules an earlier one. */
export const yarnrcFiles = ({ manager, folder }: OwnInstall): string[] =>
  manager === OWN_YARN
    ? [...new Set([homedir(), ...foldersUpFrom(folder).reverse()])].flatMap((above) =>
        ['.yarnrc', '.yarnrc.yml'].map((name) => path.join(above, name)),
      )
    : [];

/** npm reads these from the folder in which it runs. */
const PATH_SETTING = /(^|:)(cafile|certfile|keyfile|cache|userconfig|globalconfig|logs-dir)$/;

export async function readNpmrc(file: string): Promise<Setting[]> {
  if (!isFile(file)) return [];
  const { default: ini } = await import('ini');
  return Object.entries(ini.parse(readText(file))).map(([key, value]) => {
    const isRelative = PATH_SETTING.test(key) && typeof value === 'string' && /^[^~$]/.test(value);
    return [key, isRelative ? path.resolve(file, '..', value) : value];
  });
}

function classicYarnSettings(file: string): Setting[] {
  return splitLines(readText(file)).flatMap((line): Setting[] => {
    const [, key, value] = /^"?((?:@[^\s:]+:)?registry)"?\s+"?([^\s"]+)/.exec(line) ?? [];
    return key ? [[key, value]] : [];
  });
}

function modernYarnSettings(yarnrc: JsonObject): Setting[] {
  // npm knows no default for a variable.
  const expand = (value: unknown): string =>
    String(value).replace(/\$\{(\w+):?-([^}]*)\}/g, (_, name, other) => process.env[name] || other);
  function access(server: unknown, { npmAuthToken, npmAuthIdent }: JsonObject): Setting[] {
    const prefix = expand(server)
      .replace(/^https?:/, '')
      .replace(/\/*$/, '/:');
    if (npmAuthToken) return [[`${prefix}_authToken`, expand(npmAuthToken)]];
    if (!npmAuthIdent) return [];
    const pair = expand(npmAuthIdent).replace(/\$\{(\w+)\}/g, (_, name) => process.env[name] ?? '');
    return [[`${prefix}_auth`, pair.includes(':') ? Buffer.from(pair).toString('base64') : pair]];
  }
  const registry = (key: string, table: JsonObject): Setting[] =>
    table.npmRegistryServer
      ? [[key, expand(table.npmRegistryServer)], ...access(table.npmRegistryServer, table)]
      : [];
  const tables = (name: string): [string, JsonObject][] =>
    Object.keys(sectionOf(yarnrc, name)).map((key) => [
      key,
      sectionOf(sectionOf(yarnrc, name), key),
    ]);
  return [
    ...registry('registry', yarnrc),
    ...tables('npmRegistries').flatMap(([server, table]) => access(server, table)),
    ...tables('npmScopes').flatMap(([scope, table]) => registry(`@${scope}:registry`, table)),
  ];
}

/** The registries that Yarn or pnpm would ask, so that npm asks no other for a private package. */
async function registriesOf(own: OwnInstall): Promise<Setting[]> {
  if (own.manager === OWN_PNPM) {
    const { registry, ...settings } = own.pnpmSettings ?? {};
    const named = Object.entries({
      ...(registry && { default: registry }),
      ...sectionOf(settings, 'registries'),
    });
    return named.map(([scope, url]) => [
      scope === 'default' ? 'registry' : `${scope}:registry`,
      url,
    ]);
  }
  const files = yarnrcFiles(own).filter(isFile);
  const read = async (file: string): Promise<Setting[]> =>
    file.endsWith('.yml')
      ? modernYarnSettings((await readYaml(file)) ?? {})
      : classicYarnSettings(file);
  return (await Promise.all(files.map(read))).flat();
}

export async function readNpmSettings(dependencies: NpmDependencies): Promise<NpmSettings> {
  const lists = await Promise.all([
    ...npmrcFiles(dependencies).map(readNpmrc),
    ...dependencies.ownInstalls.map(registriesOf),
  ]);
  // That folder is no workspace.
  return Object.fromEntries(lists.flat().filter(([key]) => !/^workspaces?$/.test(key)));
}

/**
 * A package manager reads only the .npmrc where it runs. The registries that the project names in
 * its other ones reach it as variables, or it would ask the default one for a private package.
 */
export async function registryVariables(
  dependencies: NpmDependencies,
  { folder }: OwnInstall,
): Promise<Record<string, string>> {
  const known = new Map(await readNpmrc(path.join(folder, '.npmrc')));
  const inEnvironment = new Set(Object.keys(process.env).map((name) => name.toLowerCase()));
  const settings = (await Promise.all(npmrcFiles(dependencies).map(readNpmrc))).flat();
  const variables = settings
    .filter(([key]) => /^\/\/|(^|:)registry$/.test(key) && !known.has(key))
    .map(([key, value]) => [`npm_config_${key}`, String(value)] as const)
    .filter(([name]) => !inEnvironment.has(name.toLowerCase()));
  return Object.fromEntries(variables);
}
