import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as EnhancedResolve from 'enhanced-resolve';
import { SCRIPT_EXTENSIONS } from '../registry/built-in.js';
import { nodeModulesAbove } from './npm-names.js';
import type { ImportStyle } from './types.js';

/** How every toolchain finds a file, so that they all bundle the same one. */
export const RESOLVE_OPTIONS = {
  extensions: [...SCRIPT_EXTENSIONS, '.json'],
  // TypeScript has its users write ./a.js for ./a.ts.
  extensionAlias: {
    '.js': ['.js', '.ts', '.tsx'],
    '.jsx': ['.jsx', '.tsx'],
    '.mjs': ['.mjs', '.mts'],
    '.cjs': ['.cjs', '.cts'],
  },
  mainFields: ['browser', 'module', 'main'],
  aliasFields: ['browser'],
};

/** On a server, a package's `browser` field counts for nothing. */
export const NODE_FIELDS = { mainFields: ['module', 'main'], aliasFields: [] };

export const CONDITIONS = ['browser', 'module', 'production'];

/** A path; false when the `browser` field blanks the module; or why nothing was found. */
export type NodeResolver = (
  request: string,
  folder: string,
  style: ImportStyle,
) => string | false | Error;

/** The file system, noting each path that is asked about. */
function notingFileSystem(probed: Set<string>): EnhancedResolve.BaseFileSystem {
  const noting =
    <Rest extends unknown[], Result>(call: (file: string, ...rest: Rest) => Result) =>
    (file: string, ...rest: Rest): Result => {
      probed.add(path.resolve(file));
      return call(file, ...rest);
    };
  return {
    ...fs,
    statSync: noting(fs.statSync),
    readFileSync: noting(fs.readFileSync),
    // Every folder above a file is asked whether it is a link. Only those that are count.
    readlinkSync(file: string) {
      const target = fs.readlinkSync(file);
      probed.add(path.resolve(file));
      return target;
    },
  } as unknown as EnhancedResolve.BaseFileSystem;
}

/** The command has it as one script, whose compiled code is cached. Its own files load much slower. */
function loadLibrary(): typeof EnhancedResolve {
  const { loadChunk } = import.meta as { loadChunk?: NodeJS.Require };
  return loadChunk?.('./enhanced-resolve.js') ?? createRequire(import.meta.url)('enhanced-resolve');
}

/** Node's resolution, for a browser. The library loads on first use: many builds never need it. */
export function createNodeResolver(
  workingDir: string,
  probed: Set<string>,
  further: readonly string[] = [],
): NodeResolver {
  const resolvers = new Map<string, EnhancedResolve.ResolveFunction>();
  const isForNode = further.includes('node');
  const replaced = [further.includes('development') && 'production', isForNode && 'browser'];
  const usual = CONDITIONS.filter((name) => !replaced.includes(name));
  let fileSystem: EnhancedResolve.CachedInputFileSystem | undefined;
  const resolve: NodeResolver = (request, folder, style) => {
    // An `imports` field may name an npm package, and a Python package has none above it.
    const isInternal = request.startsWith('#');
    const key = `${style} ${isInternal}`;
    let resolver = resolvers.get(key);
    if (!resolver) {
      const library = loadLibrary();
      fileSystem ??= new library.CachedInputFileSystem(notingFileSystem(probed), 60_000);
      resolver = library.create.sync({
        ...RESOLVE_OPTIONS,
        ...(isForNode && NODE_FIELDS),
        conditionNames: [style, ...usual, ...further],
        modules: ['node_modules', ...(isInternal ? nodeModulesAbove(workingDir) : [])],
        fileSystem,
      });
      resolvers.set(key, resolver);
    }
    // Most of the library's time goes to the stack traces of files that are not there.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      const found = resolver(folder, request);
      // The library escapes a # in a path with a NUL, and keeps a request's ?query.
      return found === false ? found : found.replaceAll('\0#', '#');
    } catch (error) {
      return error as Error;
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  };
  // A library's files ask for the same few things, and the file system is cached anyway.
  const answers = new Map<string, ReturnType<NodeResolver>>();
  return (request, folder, style) => {
    const key = `${style}\0${folder}\0${request}`;
    const answer = answers.get(key) ?? resolve(request, folder, style);
    answers.set(key, answer);
    return answer;
  };
}
