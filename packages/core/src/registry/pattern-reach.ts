// The one rule for which files a build may take without their being named one by one: by a glob,
// a computed name, `require.context` or `public/`. Whatever it takes is published.
import path from 'node:path';
import { isInside, realPath, toPosix } from '../files/paths.js';
import type { Graph } from '../graph/graph.js';
import { type FolderFile, filesUnder } from './frontend-files.js';

/** A bundler joins these expressions with the user's, so they cannot have a flag of their own. */
const inAnyCase = (words: string): string =>
  words.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);

const named = (names: string): RegExp => new RegExp(`(?:^|/)(?:${names})(?:/|$)`);

/** What a backup, a rotated log, a template or a packed copy adds to a name. */
const OF_COPY = 'bak|backup|orig|old|save|swp|dist|example|sample|j2|gz|bz2|xz|zst|[0-9][0-9_-]*';

/** Copies such as `settings.py.bak` count too. */
const endingIn = (endings: string): RegExp =>
  new RegExp(inAnyCase(`\\.(?:${endings})(?:\\.(?:${OF_COPY}))*#?$`));

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

const HIDDEN = /(?:^|\/)(?:\.(?!\.?(?:\/|$))|node_modules\/)/;
const PYTHON = endingIn('py|pyc|pyi|pyo|pyw|pyx|pyd');
const NEVER = [
  named('__pycache__|site-packages|pyvenv\\.cfg|\\.git|\\.env|\\.env\\..*'),
  /~$/,
  // A bundler offers each script under two names: with its extension, and without.
  /\.(?:test|spec)(?:\.[cm]?[jt]sx?)?$/,
];
/** In a front-end folder, such a file is meant for the page. */
const SERVER_DATA = [
  endingIn('env|ini|cfg|toml|log|sql|dump|pem|key|p12|pfx'),
  endingIn('(?:db|sqlite|sqlite3)(?:-wal|-shm|-journal)?'),
  named('id_(?:rsa|dsa|ecdsa|ed25519)'),
  /(?:^|\/)(?:secrets?|credentials|client_secret[^/]*|service[-_]?[aA]ccount[^/.]*)(?:\.json|\.ya?ml)$/,
];

export interface ReachOptions {
  /** The build's own output, which no pattern reaches. */
  readonly outDir?: string | undefined;
  /** The pattern asks for dot files and for node_modules. */
  readonly hidden?: boolean;
  /** The pattern asks for Python sources. */
  readonly python?: boolean;
}

export interface Reach {
  /** Matches the paths from the folder that are out of reach by their names alone. */
  readonly refused: RegExp;
  /** Whether a path from the folder is in reach. A link is judged by its target too. */
  includes(name: string): boolean;
}

/** What a pattern that starts at a folder may reach. */
export function reachIn(graph: Graph, folder: string, options: ReachOptions = {}): Reach {
  const { outDir, hidden, python } = options;
  const rules = [...NEVER];
  if (!hidden) rules.push(HIDDEN);
  if (!python) rules.push(PYTHON);
  if (!graph.frontends.some((item) => isInside(item.path, folder))) rules.push(...SERVER_DATA);
  if (outDir && isInside(outDir, folder)) rules.push(/^/);
  else if (outDir && isInside(folder, outDir))
    rules.push(named(escapeRegExp(toPosix(path.relative(folder, outDir)))));
  const refused = new RegExp(rules.map(({ source }) => source).join('|'));
  const realFolder = realPath(folder);

  function includes(name: string): boolean {
    const target = realPath(path.join(folder, name));
    // Installers link whole packages into hidden caches, so only the last name counts out there.
    const from = isInside(realFolder, target) ? realFolder : path.dirname(target);
    return !refused.test(name) && !refused.test(toPosix(path.relative(from, target)));
  }
  return { refused, includes };
}

/** The files in reach at any depth, sorted. Each name gets the prefix in front. */
export function reachableFiles(graph: Graph, folder: string, prefix = ''): FolderFile[] {
  const reach = reachIn(graph, folder);
  return filesUnder(folder, prefix).filter(({ name }) => reach.includes(name.slice(prefix.length)));
}

/** Narrows the expression by which webpack or Rspack searches a folder. They test names such as `./a/b.js`. */
export function narrowSearch(
  graph: Graph,
  folder: string,
  wanted: RegExp,
  outDir?: string,
): RegExp {
  const reach = reachIn(graph, folder, { outDir });
  // The names alone do not give away a link, nor JSON that is offered without its extension.
  const refusedFiles = filesUnder(folder)
    .filter(({ name, file }) => file !== path.join(folder, name) || name.endsWith('.json'))
    .filter(({ name }) => !reach.includes(name))
    .flatMap(({ name }) => [name, name.replace(/\.\w+$/, '')])
    .map((name) => `^\\./${escapeRegExp(name)}$`);
  const refused = [reach.refused.source, ...refusedFiles].join('|');
  // They also offer the files in a node_modules under names with no `./`, which the rule would not see.
  return new RegExp(`^(?=\\./)(?!.*(?:${refused})).*?(?:${wanted.source})`, wanted.flags);
}
