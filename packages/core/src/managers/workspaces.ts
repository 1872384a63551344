// Finds the folder from which a package is installed: its own, or the root of its workspace.
import path from 'node:path';
import { CalmjsError, errorMessage } from '../base/errors.js';
import { isJsonObject, type JsonObject } from '../files/json.js';
import { foldersUpFrom, isFile, toPosix } from '../files/paths.js';
import { readText } from '../files/text.js';
import { readManifest } from './package-json.js';

export const PNPM_WORKSPACE_FILE = 'pnpm-workspace.yaml';

export interface InstallRoot {
  readonly folder: string;
  /** The content of its pnpm-workspace.yaml. */
  readonly pnpmSettings: JsonObject | undefined;
  /** The patterns of its members. */
  readonly patterns: readonly string[];
}

export async function readYaml(file: string): Promise<JsonObject | undefined> {
  if (!isFile(file)) return undefined;
  const { default: yaml } = await import('yaml');
  try {
    const content: unknown = yaml.parse(readText(file), { logLevel: 'error' });
    return isJsonObject(content) ? content : {};
  } catch (error) {
    // The rest of the message quotes the file, which may hold a token.
    throw new CalmjsError(`${file}: invalid YAML: ${errorMessage(error).split('\n')[0]}`);
  }
}

/** Without a leading `./` or a trailing slash. */
const normalizePattern = (pattern: unknown): string =>
  String(pattern)
    .replaceAll('\\', '/')
    .replace(/^(!?)\.?\//, '$1')
    .replace(/\/+$/, '');

export async function readInstallRoot(folder: string): Promise<InstallRoot> {
  const { workspaces } = readManifest(folder);
  const pnpmSettings = await readYaml(path.join(folder, PNPM_WORKSPACE_FILE));
  const listed =
    pnpmSettings?.packages ?? (isJsonObject(workspaces) ? workspaces.packages : workspaces);
  const patterns = Array.isArray(listed) ? listed.map(normalizePattern) : [];
  return { folder, pnpmSettings, patterns };
}

async function isMember({ folder, patterns }: InstallRoot, candidate: string): Promise<boolean> {
  if (patterns.length === 0) return false;
  const { default: picomatch } = await import('picomatch');
  const name = toPosix(path.relative(folder, candidate));
  const last = patterns.findLast((pattern) =>
    picomatch.isMatch(name, pattern.replace(/^!/, '') || '.'),
  );
  return last !== undefined && !last.startsWith('!');
}

export async function listMembers(root: InstallRoot): Promise<string[]> {
  if (root.patterns.length === 0) return [];
  const { glob } = await import('tinyglobby');
  const included = root.patterns.filter((pattern) => !pattern.startsWith('!'));
  const files = await glob(
    included.map((pattern) => `${pattern}/package.json`),
    { cwd: root.folder, ignore: ['**/node_modules/**'], expandDirectories: false },
  );
  const members: string[] = [];
  for (const file of files.sort()) {
    const folder = path.resolve(root.folder, file, '..');
    if (await isMember(root, folder)) members.push(folder);
  }
  return members;
}

/** The workspace above a folder that has it as a member, unless only the folder has a lock file. */
export async function workspaceAbove(
  folder: string,
  hasLock: (folder: string) => boolean,
): Promise<InstallRoot | undefined> {
  for (const above of foldersUpFrom(folder).slice(1)) {
    // Like npm, pass over a broken file in a folder that may be somebody else's.
    const root = await readInstallRoot(above).catch((error: unknown) => {
      if (hasLock(above) || isFile(path.join(above, PNPM_WORKSPACE_FILE))) throw error;
    });
    if (root && (await isMember(root, folder)) && (hasLock(above) || !hasLock(folder))) return root;
  }
  return undefined;
}
