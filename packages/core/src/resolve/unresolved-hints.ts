// What to tell the user of a name that leads nowhere: who has it, and what to write.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { nearestName } from '../base/suggest.js';
import { isFile, isFolder, listFolder, toPosix } from '../files/paths.js';
import type { Distribution } from '../python/distribution.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { normalizeName } from '../python/names.js';
import { isStylesheet } from '../registry/frontend-files.js';
import { otherDistributions } from '../registry/other-distributions.js';
import { isEmbeddable } from './embedded-files.js';
import { foldersFor, frontendAt } from './frontend-names.js';
import { nodeModulesAbove, npmPackageName } from './npm-names.js';
import { PythonFiles } from './python-files.js';
import { hasPythonPrefix, PY_PREFIX, STATIC_PREFIX } from './python-names.js';
import {
  asScript,
  asStylesheet,
  asWritten,
  findInStaticTree,
  findPythonFile,
  isPythonName,
  type Spellings,
} from './python-requests.js';
import { isRelative, isScript } from './requests.js';
import type { Inventory, RequestKind } from './types.js';

export interface Unresolved {
  readonly inventory: Inventory;
  readonly request: string;
  readonly importer: string;
  readonly kind: RequestKind;
  /** The distribution that the importer is from. */
  readonly owner: string | undefined;
  /** For an npm package that is declared and not installed. */
  readonly installHint: string;
}

type Hint = (unresolved: Unresolved) => string | undefined | false;

const SPELLINGS: Record<RequestKind, Spellings> = {
  script: asScript,
  // Less and its like name a file whole.
  stylesheet: (request) => [...asStylesheet(true)(request), [request]],
  url: asWritten,
};

const existsIn = (folder: string, { request, kind }: Unresolved): boolean =>
  SPELLINGS[kind](request)
    .flat()
    .some((name) => isFile(path.join(folder, name)));

/** The request with its first wrong part corrected by what the folders have. */
function nearestPath(request: string, foldersAt: (start: string) => string[]): string | undefined {
  const parts = request.split('/');
  for (let index = parts.length - 1; index > 0; index--) {
    const start = parts.slice(0, index).join('/');
    const names = foldersAt(start)
      .flatMap(listFolder)
      .map(({ name }) => name)
      .filter((name) => !/^\.|\.py[cio]?$|^__pycache__$/.test(name));
    if (names.length === 0) continue;
    const wrong = parts[index] ?? '';
    const stems = path.extname(wrong) ? names : names.map((name) => path.parse(name).name);
    const near =
      stems.find((name) => name.toLowerCase() === wrong.toLowerCase()) ?? nearestName(wrong, stems);
    return near && near !== wrong ? parts.with(index, near).join('/') : undefined;
  }
  return undefined;
}

const didYouMean = (name: string | undefined): string => (name ? `Did you mean ${name}? ` : '');

const refused: Hint = ({ inventory, request, importer, kind }) => {
  const found = isPythonName(inventory, request)
    ? findPythonFile(inventory, request, SPELLINGS[kind])
    : (isRelative(request) || kind !== 'script') &&
      findInStaticTree(inventory, request, importer, SPELLINGS[kind]);
  return found && 'refusal' in found && found.refusal;
};

const wildcard: Hint = ({ request }) =>
  request.includes('*') && 'An import names one file, and takes no *. Write one for each file.';

const wrongRelativePath: Hint = ({ request, importer }) => {
  if (!isRelative(request)) return undefined;
  const near = nearestPath(request, (start) => [path.resolve(importer, '..', start)]);
  return `${didYouMean(near)}Check the path, and that the file is installed. It starts at the file in which it is written.`;
};

const inDeclaredNpmPackage: Hint = ({ inventory, request, importer, installHint }) => {
  const name = npmPackageName(request);
  if (!inventory.npm.has(name)) return undefined;
  const starts = [path.dirname(importer), inventory.workingDir];
  const holder = (inventory.paths.isInstalled(importer) ? starts : starts.slice(1))
    .flatMap(nodeModulesAbove)
    .find((folder) => isFolder(path.join(folder, name)));
  if (!holder) return installHint;
  const [folder, rest] = [path.join(holder, name), request.slice(name.length + 1)];
  const start = `The npm package ${name} does not offer it`;
  if (!rest)
    return `${start}: it names no main file of this kind. Name one of the files in ${folder}.`;
  if (asScript(request).some(([file = '']) => isFile(path.join(holder, file)))) {
    return `${start}: "exports" in ${path.join(folder, 'package.json')} does not lead to ${rest}. Use a name that is listed there.`;
  }
  const near = nearestPath(request, (way) => [path.join(holder, way)]);
  return `${didYouMean(near)}${start}: ${folder} has no ${rest}.`;
};

const nearby: Hint = (unresolved) => {
  const { inventory, request, importer } = unresolved;
  if (hasPythonPrefix(request)) return undefined;
  const here = path.dirname(importer);
  const starts = [
    here,
    frontendAt(inventory, importer)?.path,
    inventory.pythonFiles.graph.projectRoot,
  ];
  const start = starts.find((folder) => folder && existsIn(folder, unresolved));
  if (!start || (start !== here && inventory.pythonFiles.staticAt(path.join(start, request)))) {
    return undefined;
  }
  const way = toPosix(path.relative(here, path.join(start, request))).replace(/^(?!\.\.\/)/, './');
  return `That file is in ${start}. Write ${way}, since a name with no ./ is a package's.`;
};

const inLeftOutExtra: Hint = ({ inventory, request }) =>
  inventory.leftOut?.get(npmPackageName(request));

const builtIn: Hint = ({ request, kind }) =>
  kind === 'script' &&
  isBuiltin(request) &&
  'It is part of Node.js, which a browser does not have.';

/** The prefixed name that leads to a file, if the request is one or lacks only its prefix. */
function prefixedName(pythonFiles: PythonFiles, { request, kind }: Unresolved) {
  const bare = request.replace(/^@(static|py)\/|^\//, '');
  const names = [
    STATIC_PREFIX + bare.replace(/^static\//, ''),
    STATIC_PREFIX + bare,
    PY_PREFIX + bare,
  ];
  for (const name of names) {
    const [found] = SPELLINGS[kind](name)
      .flat()
      .flatMap((item) => pythonFiles.rivalsFor(item));
    if (found) return { name, owner: found.distribution.name };
  }
  return undefined;
}

const withoutPrefix: Hint = (unresolved) => {
  const found = prefixedName(unresolved.inventory.pythonFiles, unresolved);
  const what = found?.name.startsWith(STATIC_PREFIX) ? 'static' : 'data';
  return found && `It is a ${what} file of ${found.owner}. Write ${found.name}.`;
};

function exportsName({ entryPoints }: Distribution, request: string): boolean {
  return entryPoints.some(({ group, name, value }) => {
    if (group === FRONTEND_GROUP) return `${request}/`.startsWith(`${name}/`);
    if (!/^calmjs\.(module|scss|py\.module)(\.|$)/.test(group)) return false;
    const folder = value.split(':')[0]?.trim().replaceAll('.', '/');
    return request === folder || path.posix.dirname(request) === folder;
  });
}

const outsideTheGraph: Hint = (unresolved) => {
  const { inventory, request, owner } = unresolved;
  const { graph } = inventory.pythonFiles;
  const others = otherDistributions(graph);
  const exporter = others.find((distribution) => exportsName(distribution, request));
  const file = exporter ? undefined : prefixedName(new PythonFiles(graph, others), unresolved);
  const name = exporter?.name ?? file?.owner;
  if (!name) return undefined;
  const whose = graph.projectRoot
    ? 'dependencies in pyproject.toml'
    : `the dependencies of ${owner ?? graph.name}`;
  const rewrite = file && file.name !== request ? `, and write ${file.name}` : '';
  if (graph.isUnlisted) {
    // A new list of dependencies would leave out the packages that count without one.
    const [group] = graph.settings?.groups ?? [];
    const step = group
      ? `Add it to the dependency group ${group}`
      : `There, put frontend = ["${name}"] under [dependency-groups] and groups = ["frontend"] under [tool.calmjs]`;
    return `The Python package ${name} has it, and is installed, but is not named in pyproject.toml. ${step}${rewrite}.`;
  }
  return `The Python package ${name} has it, and is installed, but ${graph.name} does not depend on it. Add ${name} to ${whose}${rewrite}.`;
};

const wrongPythonName: Hint = ({ inventory: { pythonFiles }, request }) => {
  if (!hasPythonPrefix(request)) return undefined;
  const near = nearestPath(request, (start) => pythonFiles.placesOf(`${start}/`));
  const rule = request.startsWith(STATIC_PREFIX)
    ? 'No static folder of the project or of its dependencies has it. List any other folder under static-dirs in [tool.calmjs].'
    : 'No package of the project or of its dependencies has it. The path starts with the name that Python imports.';
  const mayBeModule = !request.startsWith(STATIC_PREFIX) && !request.includes('.');
  const more = mayBeModule
    ? 'A Python module gives only types, which need import type.'
    : 'calmjs modules --static lists the static files.';
  return `${didYouMean(near)}${rule} ${more}`;
};

const notInFrontend: Hint = ({ inventory, request }) => {
  const [inFolder] = foldersFor(inventory, request);
  if (!inFolder) return undefined;
  const near = nearestName(
    request,
    inventory.sources.map(({ name }) => name),
  );
  return near ? `Did you mean ${near}?` : `${inFolder.folder} has no ${inFolder.rest}.`;
};

const lostDeclarations: Hint = ({ inventory, owner }) =>
  inventory.incomplete?.some((name) => name === owner) &&
  'Its declarations were lost in installing: mend that first.';

function nearestKnown({ inventory, request }: Unresolved): string | undefined {
  const { sources, frontends, vendored, npm } = inventory;
  const packages = [...frontends.map(({ name }) => name), ...npm.keys(), '@static', '@py'];
  const whole = [...sources, ...vendored].map(({ name }) => name);
  const near = nearestName(request, [...whole, ...packages]);
  if (near) return near;
  const [first = ''] = request.startsWith('@') ? [npmPackageName(request)] : request.split('/');
  const start = nearestName(first, packages);
  return start && start !== first ? start + request.slice(first.length) : undefined;
}

const notExported: Hint = (unresolved) => {
  const { inventory, request, kind } = unresolved;
  const start = `${npmPackageName(request)}/`;
  if (!inventory.sources.some(({ name }) => name.startsWith(start))) return undefined;
  const group = kind === 'script' ? 'calmjs.module' : 'calmjs.scss';
  const rule =
    kind === 'script' && path.extname(request) && !isScript(request)
      ? 'A file that is not JavaScript needs an entry point in [calmjs.module.loader] or [calmjs.module.webpackloader].'
      : `Only files directly in a package that is listed under [${group}] are exported.`;
  const near = nearestKnown(unresolved);
  return near ? didYouMean(near) + rule : `${rule} calmjs modules lists the names.`;
};

/** A Python developer first tries the name that pip or Python knows the package by. */
const byPythonName: Hint = ({ inventory, request }) => {
  const [first = '', ...rest] = request.split('/');
  const wanted = normalizeName(first);
  for (const { name, owner, path: folder } of inventory.frontends) {
    const [module, own] = [path.basename(path.dirname(folder)), path.basename(folder)];
    if (!name || ![owner, module, `${module}.${own}`].map(normalizeName).includes(wanted)) continue;
    const inside = rest[0] === own ? rest.slice(1) : rest;
    return `If you mean the Python package ${owner}, write ${[name, ...inside].join('/')}. Its front-end folder is imported as ${name}.`;
  }
  return undefined;
};

const nearMiss: Hint = (unresolved) => {
  const near = nearestKnown(unresolved);
  return (
    near &&
    `Did you mean ${near}? Nothing that is declared or installed has the name as it is written.`
  );
};

const NPM_NAME = /^(@[a-z\d][\w.-]*\/)?[a-z\d][\w.-]*$/i;

function declarationFor({ inventory, importer, owner }: Unresolved, name: string): string {
  const { graph } = inventory.pythonFiles;
  const frontend = frontendAt(inventory, importer);
  if (graph.projectRoot && (!frontend || owner === graph.name)) return `run calmjs add ${name}`;
  const manifest = frontend ? path.join(frontend.path, 'package.json') : 'package_json';
  return `declare it in ${manifest} and run calmjs ${graph.projectRoot ? 'build' : `npm --install ${inventory.packages.join(' ')}`}`;
}

function unknown(unresolved: Unresolved): string {
  const { request, kind } = unresolved;
  const name = npmPackageName(request);
  if (kind === 'url') {
    return 'No such file is there. A path starts at the file in which it is written, and a URL that the server answers starts with a slash.';
  }
  // Some packages are called like a script or a stylesheet, as chart.js is. None is an image.
  const isMedia = isEmbeddable(request) && !isStylesheet(request);
  if (isMedia || !NPM_NAME.test(name)) {
    return 'No file or declared package has this name. The path of a file starts with ./ or ../, and an alias has to be configured.';
  }
  return `Nothing that is declared or installed has this name; calmjs modules lists the names. If you mean an npm package, make sure that ${name} on npm is the one that you want, and then ${declarationFor(unresolved, name)}.`;
}

/** The first that applies is the most certain. npm comes last: anyone may own a name there. */
const HINTS: readonly Hint[] = [
  refused,
  wildcard,
  wrongRelativePath,
  inDeclaredNpmPackage,
  nearby,
  notInFrontend,
  inLeftOutExtra,
  builtIn,
  withoutPrefix,
  outsideTheGraph,
  wrongPythonName,
  lostDeclarations,
  notExported,
  byPythonName,
  nearMiss,
];

export function hintFor(unresolved: Unresolved): string {
  for (const hint of HINTS) {
    const text = hint(unresolved);
    if (text) return text;
  }
  return unknown(unresolved);
}
