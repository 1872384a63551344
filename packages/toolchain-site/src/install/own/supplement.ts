// What has to be installed beside the project's own packages, with no second copy of any of them.
// npm is given an empty stand-in for each of those, which then gives way to a link.
import path from 'node:path';
import type { JsonObject } from '@calmjs/core';
import { COPIES_KEY, inRange, sectionOf, unalias } from '@calmjs/core/internal/manifest';
import { writeIfChanged } from '../../state.js';
import { askForAdapters, type NpmDependencies } from '../declared/dependencies.js';
import { refuseRule } from '../declared/fields.js';
import { entriesIn, manifestIn, mapRanges, readManifest } from '../declared/manifests.js';
import {
  localPath,
  type OverrideRule,
  preferringNpm,
  splitSpec,
  subjectOf,
  toOverrides,
} from '../declared/overrides.js';
import type { InstallJob } from '../install-job.js';
import { filterLock, lockEntries, nameAt, SUPPLEMENTS } from '../npm/lock-file.js';
import { listProvided, type Provided } from './provided.js';

export interface Supplement {
  readonly provided: Provided;
  /** Has only what the project's own install lacks. */
  readonly manifest: JsonObject;
  /** The provided packages that are known to be needed, or that must not be fetched. */
  readonly shared: ReadonlySet<string>;
  readonly rules: readonly OverrideRule[];
}

const versionOf = (provided: Provided, name: string): string =>
  String(provided.get(name)?.manifest.version ?? '0.0.0');

function meets(provided: Provided, name: string, spec: string): boolean {
  const item = provided.get(name);
  const real = unalias(name, spec);
  if (!item || (real.name !== name && real.name !== item.manifest.name)) return false;
  const isAny = ['*', '', 'latest'].includes(real.wanted);
  return (
    isAny || inRange(versionOf(provided, name), real.wanted) || localPath(spec, '') === item.folder
  );
}

function refuseUnheardRules(dependencies: NpmDependencies, provided: Provided): void {
  const { managed } = dependencies;
  const isManaged = (file: string): boolean => managed.includes(path.dirname(file));
  const decided = [
    ...dependencies.overrides.filter(({ file }) => isManaged(file)).map(subjectOf),
    ...[...dependencies.declared].filter(([, { file }]) => isManaged(file)).map(([name]) => name),
    ...managed.flatMap((folder) =>
      ['overrides', 'resolutions'].flatMap((field) =>
        Object.keys(sectionOf(sectionOf(readManifest(folder), COPIES_KEY), field)),
      ),
    ),
  ];
  const [own] = dependencies.ownInstalls;
  for (const rule of dependencies.overrides) {
    const name = subjectOf(rule);
    const isAbout = rule.selectors
      .map(splitSpec)
      .every(([item, range = '*']) => meets(provided, item, range));
    if (
      !isAbout ||
      decided.includes(name) ||
      rule.value.startsWith('$') ||
      meets(provided, name, rule.value)
    )
      continue;
    refuseRule(
      rule,
      `cannot reach ${name} ${versionOf(provided, name)}, which ${own?.manager.name} installs`,
      `Add a rule for ${name} to the overrides in ${manifestIn(own?.folder ?? '')}.`,
    );
  }
}

export async function planSupplement(job: InstallJob): Promise<Supplement> {
  const { declared, adapters, overrides, managed } = job.dependencies;
  const provided = listProvided(job);
  refuseUnheardRules(job.dependencies, provided);
  const inManaged = managed.flatMap((folder) => entriesIn(readManifest(folder)));
  const isManaged = (file = ''): boolean => managed.includes(path.dirname(file));
  const forced = new Set(overrides.filter(({ file }) => isManaged(file)).map(subjectOf));
  const isProvided = (name: string, range: string): boolean =>
    isManaged(declared.get(name)?.file) ||
    meets(provided, name, range) ||
    (provided.has(name) &&
      (forced.has(name) ||
        inManaged.some((entry) => entry[0] === name && entry[1] === declared.get(name)?.range)));

  // An adapter has to suit the version that is locked, and not just its range.
  const versions = new Map(
    [...declared].map(([name, { range }]) => [
      name,
      provided.has(name) && isProvided(name, range) ? versionOf(provided, name) : range,
    ]),
  );
  const exact = await askForAdapters(job.adapters, versions);
  const whole = mapRanges(
    job.dependencies.manifest,
    (name, range) => (name in adapters && exact[name]) || range,
  );
  const manifest = mapRanges(whole, (name, range) => (isProvided(name, range) ? undefined : range));
  const wanted = new Set(entriesIn(manifest).map(([name]) => name));
  const rules = preferringNpm(overrides);
  const needed = new Set([...entriesIn(whole).map(([name]) => name), ...forced]);
  const shared = [...provided].filter(
    ([name, { isChosen }]) => (isChosen || needed.has(name)) && !wanted.has(name),
  );
  return { provided, manifest, rules, shared: new Set(shared.map(([name]) => name)) };
}

/** The provided packages that meet what a package in the lock asks for. */
export function sharedWith(lock: JsonObject, { provided, manifest }: Supplement): string[] {
  const entries = lockEntries(lock)
    .filter(([key]) => key !== '')
    .map(([, entry]) => entry);
  const unmetPeers = entries
    .flatMap((entry) => entriesIn(entry, ['peerDependencies']))
    .filter(([name, range]) => !meets(provided, name, range));
  const excluded = new Set([...entriesIn(manifest), ...unmetPeers].map(([name]) => name));
  // Which of those are installed differs between machines, and the lock file must not.
  const isForOnePlatform = (name: string): boolean =>
    ['os', 'cpu', 'libc'].some((key) => provided.get(name)?.manifest[key]);
  return entries
    .flatMap((entry) => entriesIn(entry))
    .filter(
      ([name, range]) =>
        meets(provided, name, range) && !excluded.has(name) && !isForOnePlatform(name),
    )
    .map(([name]) => name);
}

/** The rules that npm has to apply. One about a shared package has had its effect on that. */
export const rulesBeside = ({ rules }: Supplement, shared: ReadonlySet<string>): OverrideRule[] =>
  rules.filter((rule) => !shared.has(subjectOf(rule)));

/** The package.json for npm, with the stand-ins written under `folder`. */
export function withStandIns(
  supplement: Supplement,
  shared: ReadonlySet<string>,
  folder: string,
): JsonObject {
  const { provided, manifest, rules } = supplement;
  const standIns = [...shared].sort().map((name) => {
    const place = path.join(folder, 'stand-ins', name);
    writeIfChanged(manifestIn(place), JSON.stringify({ name, version: versionOf(provided, name) }));
    return [name, `file:${place}`];
  });
  const redirected = rules.map((rule) => {
    const [name, referred] = [subjectOf(rule), /^\$(.*)/.exec(rule.value)?.[1] ?? ''];
    if (shared.has(name)) return { ...rule, value: `$${name}` };
    return provided.has(referred) && shared.has(referred)
      ? { ...rule, value: versionOf(provided, referred) }
      : rule;
  });
  return {
    ...manifest,
    dependencies: { ...sectionOf(manifest, 'dependencies'), ...Object.fromEntries(standIns) },
    overrides: toOverrides(redirected),
  };
}

/** The lock without the copies that the shared packages make needless. */
export function withoutShared(
  lock: JsonObject,
  { provided }: Supplement,
  shared: ReadonlySet<string>,
): JsonObject {
  const entries = new Map(lockEntries(lock));
  const needless = [...entries.keys()].filter((key) => {
    const name = nameAt(key);
    if (!shared.has(name)) return false;
    const parent = key.slice(0, -`/node_modules/${name}`.length);
    if (key === `node_modules/${name}`) return true;
    const ranges = [...entries]
      .filter(([other]) => other === parent || other.startsWith(`${parent}/`))
      .flatMap(([, entry]) => entriesIn(entry).filter((edge) => edge[0] === name));
    return ranges.every(([, range]) => meets(provided, name, range));
  });
  return filterLock(
    lock,
    (key) => !needless.some((gone) => key === gone || key.startsWith(`${gone}/`)),
  );
}

/** npm's lock as it is stored: it says nothing of the project's own packages. */
export function withoutStandIns(lock: JsonObject, shared: ReadonlySet<string>): JsonObject {
  const { packages: _, ...head } = lock;
  const entries = lockEntries(lock)
    .filter(
      ([key, { resolved }]) =>
        !(shared.has(nameAt(key)) && /^file:.*stand-ins\//.test(String(resolved))),
    )
    .map(([key, entry]) => [
      key,
      key ? entry : mapRanges(entry, (name, range) => (shared.has(name) ? undefined : range)),
    ]);
  return { ...head, [SUPPLEMENTS]: true, packages: Object.fromEntries(entries) };
}
