import { readFileSync } from 'node:fs';
import path from 'node:path';
import ini from 'ini';
import { parseJsonObject } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readText } from '../files/text.js';
import { NPM } from '../managers/npm.js';
import { askManager } from '../managers/run-manager.js';

/** npm's settings by name, credentials included. */
export type NpmConfig = ReadonlyMap<string, unknown>;

const expand = (text: string): string =>
  text.replace(/\$\{([^${}?]+)\??\}/g, (_, name: string) => process.env[name] ?? '');

function readNpmrc(file: unknown): [string, unknown][] {
  if (typeof file !== 'string' || !isFile(file)) return [];
  return Object.entries(ini.parse(readText(file))).map(([key, value]) => [
    expand(key),
    typeof value === 'string' ? expand(value) : value,
  ]);
}

/** npm says what is in force. It hides credentials, so those come from the files that it names. */
export async function readNpmConfig(cwd: string): Promise<NpmConfig> {
  const npm = { ...NPM, howToGet: 'Put npm on PATH, or leave out --online.' };
  // In a member of a workspace npm goes by the root's .npmrc, and refuses to list its settings.
  const root = await askManager(npm, ['prefix'], cwd);
  const listed = await askManager(npm, ['config', 'list', '--json', '--no-workspaces'], root);
  const shown = parseJsonObject(listed, 'npm config list');
  const fromEnvironment = Object.entries(process.env)
    .filter(([name, value]) => value && /^npm_config_/i.test(name))
    .map(([name, value]): [string, unknown] => {
      const key = name.slice('npm_config_'.length);
      return [key.startsWith('//') ? key : key.toLowerCase().replace(/(?!^)_/g, '-'), value];
    });
  const written = [
    ...[shown.globalconfig, shown.userconfig, path.join(root, '.npmrc')].flatMap(readNpmrc),
    ...fromEnvironment,
  ];
  // npm also leaves out, or masks, an address that has a password in it.
  const isSecret = ([key, value]: [string, unknown]): boolean =>
    key.startsWith('//') || /^\w+:\/\/[^/]*@/.test(String(value));
  return new Map([...Object.entries(shown), ...[...new Map(written)].filter(isSecret)]);
}

function setting(config: NpmConfig, key: string): string | undefined {
  const value = config.get(key);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function packageUrl(config: NpmConfig, name: string): URL {
  const scoped = name.startsWith('@')
    ? setting(config, `${name.split('/')[0]}:registry`)
    : undefined;
  const registry = scoped ?? setting(config, 'registry') ?? '';
  const escaped = encodeURIComponent(name).replace(/^%40/, '@').replace('%2F', '%2f');
  return new URL(`${registry.replace(/\/+$/, '')}/${escaped}`);
}

/** The credentials that are bound to this very host and path, the most specific first. */
export function authorizationFor(config: NpmConfig, url: URL): string | undefined {
  const basic = (pair: string): string => `Basic ${Buffer.from(pair).toString('base64')}`;
  if (url.username) return basic(decodeURIComponent(`${url.username}:${url.password}`));
  for (
    let scope = `//${url.host}${url.pathname}`;
    scope.length > 2;
    scope = scope.replace(/([^/]+|\/)$/, '')
  ) {
    const [token, auth, user, password] = ['_authToken', '_auth', 'username', '_password'].map(
      (key) => setting(config, `${scope}:${key}`),
    );
    if (token) return `Bearer ${token}`;
    if (auth) return `Basic ${auth}`;
    if (user && password) return basic(`${user}:${Buffer.from(password, 'base64')}`);
  }
  return undefined;
}

export function proxyFor(config: NpmConfig, url: URL): string | undefined {
  const variable = (name: string) => process.env[name] || process.env[name.toUpperCase()];
  const listed = [config.get('noproxy') ?? []].flat().join(',') || variable('no_proxy') || '';
  const isExempt = listed
    .split(',')
    .map((domain) => domain.trim().replace(/^\*?\./, ''))
    .some(
      (domain) =>
        domain === '*' ||
        (domain && [url.hostname, url.host].some((host) => `.${host}`.endsWith(`.${domain}`))),
    );
  if (isExempt) return undefined;
  const plain = url.protocol === 'http:' ? variable('http_proxy') : undefined;
  return (
    setting(config, 'https-proxy') ?? setting(config, 'proxy') ?? variable('https_proxy') ?? plain
  );
}

export function tlsOptions(config: NpmConfig): { ca?: string[]; rejectUnauthorized: boolean } {
  const file = setting(config, 'cafile');
  const ca =
    file && isFile(file)
      ? [readFileSync(file, 'utf8')]
      : [config.get('ca') ?? []].flat().map(String);
  return { ...(ca.length > 0 && { ca }), rejectUnauthorized: config.get('strict-ssl') !== false };
}
