// Carries the versions of one lock file in npm's format into another.
import type { JsonObject } from '@calmjs/core';
import { dependenciesIn } from '@calmjs/core/internal/managers';
import { sectionOf } from '@calmjs/core/internal/manifest';

/** A lock file's entries by their folder, such as `node_modules/a/node_modules/b`. */
type Tree = Map<string, JsonObject>;

export function treeOf(lock: JsonObject | undefined): Tree {
  const packages = sectionOf(lock ?? {}, 'packages');
  return new Map(Object.keys(packages).map((key) => [key, sectionOf(packages, key)]));
}

export interface Version {
  readonly name: string;
  readonly version: string;
}

export const versionsInLock = (lock: JsonObject | undefined): Version[] =>
  [...treeOf(lock)]
    .filter(([key, { link }]) => key.includes('node_modules/') && !link)
    .map(([key, { version }]) => ({
      name: key.split('node_modules/').at(-1) ?? '',
      version: String(version),
    }));

const keyUnder = (parent: string, name: string): string =>
  `${parent && `${parent}/`}node_modules/${name}`;

/** The entry that Node.js finds for a name from the folder `from`. */
function lookUp(tree: Tree, from: string, name: string): string | undefined {
  if (tree.has(keyUnder(from, name))) return keyUnder(from, name);
  return from ? lookUp(tree, from.split('/').slice(0, -1).join('/'), name) : undefined;
}

/** Makes the entry at `target` in `result` find the versions that the one at `start` finds in `source`. */
function graft(result: Tree, source: Tree, start: string, target: string, seen: Set<string>): void {
  const pending = [{ from: start, to: target }];
  for (const { from, to } of pending) {
    for (const [name] of dependenciesIn(source.get(from) ?? {})) {
      const sourceKey = lookUp(source, from, name);
      const entry = sourceKey && source.get(sourceKey);
      if (!entry) continue;
      let key = lookUp(result, to, name);
      const present = key && result.get(key);
      if (!key || !present || present.version !== entry.version) {
        // A package that its own copy needs in another version would nest for ever.
        if (to.split(`node_modules/${name}/`).length > 3) continue;
        key = keyUnder(present ? to : '', name);
        result.set(key, entry);
      }
      if (!seen.has(key)) pending.push({ from: sourceKey, to: key });
      seen.add(key);
    }
  }
}

/**
 * The entries of `base`, with those of `added` where the package.json at `memberKey` finds them.
 * npm then has no version to choose, and only tidies up.
 */
export function mergeTrees(base: Tree, added: Tree, memberKey: string): Tree {
  const result = new Map(base);
  graft(result, added, '', memberKey, new Set());
  // A direct dependency may have taken the place of a package that others in `base` need.
  const seen = new Set<string>();
  for (const key of base.keys())
    if (key !== memberKey && result.get(key) === base.get(key)) graft(result, base, key, key, seen);
  return result;
}
