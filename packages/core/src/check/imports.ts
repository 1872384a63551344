import { listImports } from '@calmjs/parse';
import { readText } from '../files/text.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { describeUndeclared, describeUnresolved } from '../resolve/import-messages.js';
import { importStyle, isScript, splitLoaders } from '../resolve/requests.js';
import { createResolver } from '../resolve/scripts.js';
import type { Inventory, Resolver } from '../resolve/types.js';
import { type Finding, guarded } from './finding.js';

const check = 'imports';

/** Checks one file, and adds the user's files that it imports to `files`. */
function checkFile(
  file: string,
  files: Set<string>,
  resolver: Resolver,
  { paths }: Inventory,
): Finding[] {
  const content = resolver.sourceAt(file)?.content;
  const owner = resolver.ownerOf(file);
  const imports =
    content === undefined ? listImports(readText(file), { file }) : listImports(content);
  // A UMD file names its dependencies twice, and bundlers take the AMD branch.
  const isUmd = /\bdefine\.amd\b/.test(content ?? readText(file));
  return imports.flatMap(({ specifier: request, kind, line, optional }): Finding[] => {
    if (request === null || request === '__calmjs__' || (isUmd && kind === 'commonjs')) return [];
    const { resource, loaders } = splitLoaders(request);
    if (!resource) return [];
    const found = resolver.resolve(resource, file, importStyle(kind));
    if (found.kind === 'missing' && (!optional || found.isRefused)) {
      const message = describeUnresolved({
        request,
        importer: file,
        line,
        owner,
        hint: found.hint,
      });
      return [{ level: 'fault', check, message, fix: found.hint }];
    }
    if (found.kind !== 'file') return [];
    if (loaders.length === 0 && isScript(found.file) && !paths.isInstalled(found.file)) {
      files.add(found.file);
    }
    if (!found.undeclared) return [];
    return [
      {
        level: 'warning',
        check,
        message: describeUndeclared(found.undeclared, owner),
        fix: 'Add it to package_json.',
      },
    ];
  });
}

/** Reads the modules that no build has approved, and the user's files that they import. */
export async function checkScriptImports(
  inventory: Inventory,
  approved: ReadonlySet<string>,
): Promise<Finding[]> {
  const resolver = createResolver(inventory);
  const files = new Set(
    inventory.sources.filter(({ kind }) => kind === 'module').map(({ file }) => file),
  );
  const findings: Finding[] = [];
  for (const file of files) {
    // A front-end folder's file is among a build's sources whether or not the build came to it.
    if (approved.has(file) && resolver.sourceAt(file)?.registry !== FRONTEND_GROUP) continue;
    findings.push(...(await guarded(check, () => checkFile(file, files, resolver, inventory))));
  }
  return findings;
}
