import path from 'node:path';
import { withContext } from '../base/errors.js';
import { joinInside, realPath } from '../files/paths.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import type { Source } from '../registry/types.js';
import type { Vendored } from '../registry/vendored.js';
import { isEmbeddable } from './embedded-files.js';
import { foldersFor, frontendAt } from './frontend-names.js';
import { refusalError } from './import-messages.js';
import { npmPackageName } from './npm-names.js';
import { createNodeResolver } from './npm-resolver.js';
import type { PythonLookup } from './python-files.js';
import { asScript, findInStaticTree, findPythonFile, isPythonName } from './python-requests.js';
import { isRelative, withoutExtension } from './requests.js';
import { createStyleResolver } from './stylesheets.js';
import type {
  AbsentImport,
  ImportStyle,
  Inventory,
  RequestKind,
  Resolution,
  Resolver,
  ResolverOptions,
} from './types.js';
import { hintFor } from './unresolved-hints.js';
import { findUrl } from './urls.js';

export function createResolver(inventory: Inventory, options: ResolverOptions = {}): Resolver {
  const { sources, npm, workingDir, paths, packages } = inventory;
  // A front-end folder's files are found on disk, as Node.js would find them.
  const byName = new Map(
    sources
      .filter(({ registry }) => registry !== FRONTEND_GROUP)
      .map((source) => [source.name, source]),
  );
  const byFile = new Map<string, Source>();
  for (const source of sources) {
    if (byFile.get(source.file)?.kind !== 'module') byFile.set(source.file, source);
  }
  const ownerByFolder = new Map(sources.map(({ file, owner }) => [path.dirname(file), owner]));
  const vendored = new Map(inventory.vendored.map((item) => [item.name, item]));
  const probed = new Set<string>();
  const resolveAsNode = createNodeResolver(workingDir, probed, options.conditions);
  const installHint =
    options.installHint ?? `Run calmjs npm --install ${packages.join(' ')} in ${workingDir}.`;

  const ofSource = (source: Source): Resolution =>
    source.role === 'external'
      ? { kind: 'external', name: source.name, from: 'modules' }
      : { kind: 'file', file: source.file, source };

  const explain = (request: string, importer: string, kind: RequestKind): string =>
    hintFor({ inventory, request, importer, kind, owner: ownerOf(importer), installHint });

  /** The hint takes a search, which an optional import never needs. */
  const missing = (request: string, importer: string): Resolution => ({
    kind: 'missing',
    get hint() {
      return explain(request, importer, 'script');
    },
  });

  function ofPythonFile(found: PythonLookup): Resolution | undefined {
    if (!found) return undefined;
    if ('refusal' in found) return { kind: 'missing', hint: found.refusal, isRefused: true };
    const source = byFile.get(found.file);
    return source ? ofSource(source) : { kind: 'file', file: found.file };
  }

  function named(request: string): Resolution | undefined {
    const source = byName.get(request) ?? byName.get(withoutExtension(request) ?? '');
    return source && ofSource(source);
  }

  function onDisk(request: string, folder: string, style: ImportStyle): Resolution | Error {
    const file = resolveAsNode(request, folder, style);
    if (file instanceof Error) return file;
    if (file === false) return { kind: 'empty' };
    const source = byFile.get(file);
    return source ? ofSource(source) : { kind: 'file', file };
  }

  function inFrontend(
    request: string,
    importer: string,
    style: ImportStyle,
  ): Resolution | undefined {
    // A folder that wraps an npm package may well have that package's name.
    const name = npmPackageName(request);
    if (npm.has(name) && frontendAt(inventory, importer)?.name === name) return undefined;
    for (const { folder, rest } of foldersFor(inventory, request)) {
      const found = onDisk(`./${rest}`, folder, style);
      if (!(found instanceof Error)) return found;
    }
    return undefined;
  }

  function relative(request: string, importer: string, style: ImportStyle): Resolution {
    // By name first: that honours shadowing, and namespaces spread over several folders.
    const from = byFile.get(importer)?.name;
    const byRegistry = from?.includes('/')
      ? named(path.posix.join(from, '..', request))
      : undefined;
    const isOtherFile =
      byRegistry?.kind === 'file' &&
      withoutExtension(request) !== undefined &&
      path.extname(byRegistry.file) !== path.extname(request);
    if (byRegistry && !isOtherFile) return byRegistry;
    const merged = ofPythonFile(findInStaticTree(inventory, request, importer, asScript, probed));
    const found = merged ?? onDisk(request, path.dirname(importer), style);
    return found instanceof Error ? (byRegistry ?? missing(request, importer)) : found;
  }

  function vendoredFor(request: string): Vendored | undefined {
    for (let name = request; name !== '.' && name !== '/'; name = path.posix.dirname(name)) {
      const item = vendored.get(name);
      if (item && (item.isFolder || name === request)) return item;
    }
    return undefined;
  }

  function throughExtras(request: string, style: ImportStyle): Resolution | undefined {
    const item = vendoredFor(request);
    if (!item) return undefined;
    if (item.external) return { kind: 'external', name: request, from: 'global' };
    if (!item.isFolder) return { kind: 'file', file: item.path };
    const rest = request.slice(item.name.length + 1);
    if (rest && !joinInside(item.path, rest)) return undefined;
    const found = onDisk(`./${rest}`, item.path, style);
    return found instanceof Error ? undefined : found;
  }

  const isIncomplete = (importer: string): boolean | undefined =>
    inventory.incomplete?.some((owner) => owner === ownerOf(importer));

  function fromPython(request: string, importer: string, style: ImportStyle): Resolution {
    const known =
      named(request) ?? inFrontend(request, importer, style) ?? throughExtras(request, style);
    if (known) return known;
    if (isPythonName(inventory, request)) {
      const inPython = findPythonFile(inventory, request, asScript, probed, { importer });
      return ofPythonFile(inPython) ?? missing(request, importer);
    }
    const name = npmPackageName(request);
    if (npm.get(name)?.external) return { kind: 'external', name: request, from: 'global' };
    const found = onDisk(request, workingDir, style);
    if (found instanceof Error) {
      // A stylesheet or an image in a Python package needs no entry point.
      const file = isEmbeddable(request) ? paths.fileOf(request) : undefined;
      return file ? { kind: 'file', file: realPath(file) } : missing(request, importer);
    }
    const isDeclared = npm.has(name) || isIncomplete(importer);
    return found.kind === 'file' && !isDeclared ? { ...found, undeclared: name } : found;
  }

  function fromNpm(request: string, importer: string, style: ImportStyle): Resolution {
    const name = npmPackageName(request);
    const found = onDisk(request, path.dirname(importer), style);
    // A private copy nested in the importer's package is not the one that the extras mean.
    const isPrivateCopy =
      !(found instanceof Error) &&
      found.kind === 'file' &&
      !paths.nameOf(found.file).startsWith(`node_modules/${name}/`);
    const mapped = isPrivateCopy ? undefined : throughExtras(request, style);
    if (mapped && !(mapped.kind === 'file' && mapped.file === importer)) return mapped;
    const isOwnPackage = paths.nameOf(importer).startsWith(`node_modules/${name}/`);
    if (npm.get(name)?.external && !isPrivateCopy && !isOwnPackage) {
      return { kind: 'external', name: request, from: 'global' };
    }
    if (!(found instanceof Error)) return found;
    // A linked package's peers are in the working directory, not above its real path.
    const fallback = fromPython(request, importer, style);
    return fallback.kind === 'file' ? { ...fallback, undeclared: undefined } : fallback;
  }

  function internal(request: string, importer: string, style: ImportStyle): Resolution {
    const found = onDisk(request, path.dirname(importer), style);
    if (!(found instanceof Error)) return found;
    const hint = 'Map it to an existing file under "imports" in the nearest package.json.';
    return named(request) ?? { kind: 'missing', hint };
  }

  function ownerOf(file: string): string | undefined {
    if (byFile.has(file) || paths.isInstalled(file)) return byFile.get(file)?.owner;
    const frontend = frontendAt(inventory, file);
    if (frontend) return frontend.owner;
    let folder = path.dirname(file);
    while (!ownerByFolder.has(folder) && folder !== path.dirname(folder)) {
      folder = path.dirname(folder);
    }
    return ownerByFolder.get(folder) ?? inventory.pythonFiles.ownerOf(file)?.name;
  }

  function resolve(request: string, importer: string, style: ImportStyle): Resolution {
    if (isRelative(request)) return relative(request, importer, style);
    if (request.startsWith('#')) return internal(request, importer, style);
    if (/^(https?:)?\/\//i.test(request)) {
      return { kind: 'missing', hint: 'Only import() can load a URL, when the page runs.' };
    }
    if (!joinInside(workingDir, request) && !isPythonName(inventory, request)) {
      if (request.startsWith('/static/')) return missing(request, importer);
      return { kind: 'missing', hint: 'Import it by its module name or by a relative path.' };
    }
    return byFile.has(importer) || !paths.isInstalled(importer)
      ? fromPython(request, importer, style)
      : fromNpm(request, importer, style);
  }

  const absent: AbsentImport[] = [];
  return {
    absent,
    probed,
    resolveStylesheet: createStyleResolver(inventory, probed),
    resolveUrl(name, writtenIn) {
      const found = findUrl(inventory, name, writtenIn, probed);
      if (found && 'refusal' in found) throw refusalError(name, writtenIn, found.refusal);
      return found?.file;
    },
    explain: (request, importer, kind) =>
      explain(request.replace(/^(~(?!\/)|pkg:)/, ''), importer, kind),
    sourceAt: (file) => byFile.get(file),
    ownerOf,
    blaming(file, work) {
      try {
        return work();
      } catch (error) {
        const owner = ownerOf(file);
        throw owner ? withContext(owner, error) : error;
      }
    },
    resolve(request, importer, style) {
      const found = resolve(request, importer, style);
      if (found.kind === 'missing') absent.push({ request, importer });
      return found;
    },
  };
}
