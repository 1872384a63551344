import { createRequire } from 'node:module';
import path from 'node:path';
import { type Build, CalmjsError, type Source } from '@calmjs/core';
import { isFile } from '@calmjs/core/internal/files';
import { isScript, npmPackageName } from '@calmjs/core/internal/resolve';

export interface FoundLoader {
  /** As it stands in an inline request. */
  readonly request: string;
  /** Its package.json. */
  readonly manifest: string;
}

/** `text` and `json`, however they are spelt. */
export function builtInLoader(loader: string): 'text' | 'json' | undefined {
  const name = loader.replace(/-loader$/, '');
  return name === 'text' || name === 'json' ? name : undefined;
}

/** For when a built-in loader is one link of a chain; alone, it needs no loader at all. */
export function builtInLoaderCode(kind: 'text' | 'json'): string {
  const value =
    kind === 'text' ? 'JSON.stringify(text)' : "'JSON.parse(' + JSON.stringify(text) + ')'";
  return `module.exports = (text) => 'module.exports = ' + ${value} + ';';\n`;
}

/** Finds `x-loader` for `x` in the working directory. */
export function findLoader(
  loader: string,
  resource: string,
  build: Pick<Build, 'workingDir' | 'packages' | 'npm'>,
): FoundLoader {
  const [, written = '', query] = /^([^?]*)(\?.*)?$/s.exec(loader) ?? [];
  const name = /-loader(\/|$)/.test(written) ? written : `${written}-loader`;
  const packageName = npmPackageName(name);
  const manifest = path.join(build.workingDir, 'node_modules', packageName, 'package.json');
  if (!isFile(manifest)) {
    const install = `calmjs npm --install ${build.packages.join(' ')}`;
    throw new CalmjsError(
      `${resource} needs the npm package ${packageName}, which is not installed`,
      {
        hint: build.npm.has(packageName)
          ? `Run ${install}.`
          : `Declare ${packageName} under devDependencies in package_json, then run ${install}.`,
      },
    );
  }
  // css-loader would write its own source map, with local paths, into the artifact.
  const options = query ?? (name === 'css-loader' ? '?{"sourceMap":false}' : '');
  try {
    const file = createRequire(path.join(build.workingDir, 'index.js')).resolve(name);
    return { request: file + options, manifest };
  } catch (cause) {
    throw new CalmjsError(`the npm package ${packageName} has no loader at ${name}`, { cause });
  }
}

/**
 * The chain of the `.webpackloader` rule for a file. A rule holds for its distribution's files and
 * for the npm files that they import. For what npm's files import in turn, the graph's last holds.
 */
export function ruleFor(
  { resolver, sources, loaderRules = [], paths }: Build,
  { file, source }: { readonly file: string; readonly source?: Source | undefined },
  importer: string,
): readonly string[] {
  if (source?.kind === 'module') return [];
  const isUnprefixed = (item: Source): boolean => !!item.loaders && !item.prefixed;
  const declared = source && sources.find((item) => item.file === file && isUnprefixed(item));
  if (declared || isScript(file) || (file.endsWith('.json') && !source)) {
    return declared?.loaders ?? [];
  }
  const owner = resolver.ownerOf(file) ?? resolver.ownerOf(importer);
  const rule = loaderRules
    .filter((item) => item.owner === owner || (!owner && paths.isInstalled(importer)))
    .findLast(({ extensions }) => extensions.some((item) => file.toLowerCase().endsWith(item)));
  return rule?.loaders ?? [];
}
